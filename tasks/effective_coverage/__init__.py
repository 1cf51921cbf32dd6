"""Effective coverage: who got a service from a facility ready to give it (Sauer et al. 2020)."""
