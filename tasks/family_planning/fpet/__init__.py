"""The one-country model of the Family Planning Estimation Tool (FPET), and its sampler."""
