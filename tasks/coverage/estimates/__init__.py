"""`coverage_estimates`: one model of surveys and counts. docs/methods/coverage-estimates.md describes it."""
