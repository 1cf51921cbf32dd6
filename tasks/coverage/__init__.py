"""The final denominators, from the WHO guide's and from routine data, and coverage under each."""
