"""The questions that `twin` answers: a module or folder for each."""
