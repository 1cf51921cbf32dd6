"""The WHO guide to target populations (2015): Part I in `assess`, Part II in `improve`."""
