"""Muscle motion: the displacement of a limb or a range bin, its contractions, and tremor."""
