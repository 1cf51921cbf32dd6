"""Running unattended: Prefect's server, the schedule, the inbox and the deployments that watch them."""
