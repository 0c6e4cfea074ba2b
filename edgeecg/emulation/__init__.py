"""What a model costs on an Arm core, from running its C in an emulator. Needs the `emulator` extra."""
