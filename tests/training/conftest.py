import gc

from training_data import _toy_in_a_scratch_folder, clinic, toy_run  # noqa: F401

# As in the command. TensorFlow's objects live for good, and searching them takes a twelfth of a test's time.
gc.set_threshold(200_000)
