from training_data import _toy_in_a_scratch_folder, clinic, toy_run  # noqa: F401
