import stat


def test_verify_rebuilds_an_earlier_release_and_finds_tampering(project, programme, healthcov):
    [first] = project.releases()
    project.retract("KEN.csv")
    project.ingest(programme(births=2000))
    project.folder.settings_file.write_text('[countries.KEN]\nname = "Jamhuri"\n')
    run = healthcov("verify", first.name, cwd=project.root)
    assert run.returncode == 0 and "same numbers" in run.stdout
    table = first.path / "csv" / "areas.csv"
    table.chmod(stat.S_IWRITE | stat.S_IREAD)
    table.write_text("changed")
    run = healthcov("verify", cwd=project.root)
    assert run.returncode == 1 and "csv/areas.csv has been changed" in run.stderr
