# Deployments for a team with its own Prefect server and workers: see docs/unattended.md.
# Set the folder, the time zone and the work pool, then run: prefect deploy --all
name: settlewatch

# Settlewatch is installed on the workers, so there is no code to pull.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: nightly
    entrypoint: flows.nightly.nightly
    parameters:
      folder: /srv/settlewatch/my-site
    schedules:
      - cron: "0 2 * * *"
        timezone: Asia/Shanghai
    work_pool:
      name: settlewatch

  - name: backfill
    entrypoint: flows.backfill.backfill
    parameters:
      folder: /srv/settlewatch/my-site
    work_pool:
      name: settlewatch
