"""`make install` into a staging folder, and `make deb`. tests/install/ checks them on a fresh Debian."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from support import BUILD, ROOT

VERSION = (ROOT / "control" / "version").read_text().strip()
PG_CONFIG = (BUILD / "pg_config").read_text().strip()


def run(*command, status=0, **variables):
    environment = {key: value for key, value in os.environ.items() if key not in ("MAKEFLAGS", "PG_CONFIG")}
    done = subprocess.run([str(word) for word in command], cwd=ROOT, env=environment | variables, text=True,
                          capture_output=True, timeout=1800)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def server_folder(flag):
    return Path(run(PG_CONFIG, flag).stdout.strip()).relative_to("/")


def test_install_honours_destdir_and_prefix_and_needs_no_build_tree(db, tmp_path):
    stage = tmp_path / "the stage"
    # Other tests are running the built programs, so nothing may be linked again.
    run("make", "--assume-old=built", "install", f"BUILD={BUILD}", f"DESTDIR={stage}", "PREFIX=/opt/errand")
    library, scripts = server_folder("--pkglibdir"), server_folder("--sharedir") / "extension"
    files = {path.relative_to(stage) for path in stage.rglob("*") if path.is_file()}
    sql = [scripts / path.name for path in (BUILD / "stage" / scripts).glob("errand--*.sql")]
    assert {path for path in files if not path.is_relative_to("opt/errand")} == {
        library / "errand.so", library / "errand_rooms.so", scripts / "errand.control",
        scripts / f"errand--{VERSION}.sql", *sql}
    assert "opencv" not in run("readelf", "--dynamic", stage / library / "errand.so").stdout

    programs = stage / "opt/errand/bin"
    for binary in [stage / library / "errand.so", *programs.iterdir()]:
        assert not re.search("RPATH|RUNPATH", run("readelf", "--dynamic", binary).stdout)
    db.env["PATH"] = str(programs)
    office = stage / "opt/errand/share/doc/errand/examples/tutorial/office.yaml"
    db.run("errand", "import", "map", office, "--floor", "L1")
    db.execute("SELECT errand.add_robot('porter', 'L1', 'POINT(1 0.9)')")
    db.execute("SELECT errand.add_object('Toner', NULL, errand.place_at('L1', 'POINT(10 5)'))")
    db.execute("SELECT errand.request_fetch('Toner', errand.place_at('L1', 'POINT(2 5)'))")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle")
    assert db.column("SELECT state FROM errand.task_status") == ["done"]


def test_pg_config_chooses_the_server_and_is_remembered(tmp_path):
    other = tmp_path / "pg_config"
    other.write_text('#!/bin/sh\ncase $1 in\n'
                     '--bindir|--pkglibdir|--sharedir) echo "/opt/other/${1#--}" ;;\n'
                     f'*) exec {shutil.which(PG_CONFIG)} "$1" ;; esac\n')
    other.chmod(0o755)
    build = tmp_path / "build"
    run("make", "configure", f"BUILD={build}", f"PG_CONFIG={other}")
    run("make", "configure", f"BUILD={build}")
    assert (build / "stage/opt/other/sharedir/extension/errand.control").exists()
    assert "/opt/other/pkglibdir/errand.so" in (build / "extension/cmake_install.cmake").read_text()
    assert "Use make install" in run("scripts/build-packages.sh", status=1, ERRAND_BUILD=str(build)).stderr
    assert "Cannot run /no/pg_config" in run("make", "install", f"BUILD={build}", f"DESTDIR={tmp_path}",
                                             "PG_CONFIG=/no/pg_config", status=2).stderr


def test_packages_of_which_the_robots_is_light():
    paths = run("scripts/build-packages.sh").stdout.splitlines()
    packages = {Path(path).name.split("_")[0]: path for path in paths}
    extension = f"postgresql-{server_folder('--pkglibdir').parent.name}-errand"
    assert set(packages) == {extension, "errand", "errand-robot", "errand-ros2"}
    for name, endings in [(extension, ["/errand.so", "/errand_rooms.so", f"/errand--{VERSION}.sql"]),
                          ("errand", ["./usr/bin/errand"]), ("errand-ros2", ["./usr/bin/errand-ros2"]),
                          ("errand-robot", ["./usr/bin/errand-robot", "/system/errand-robot@.service"])]:
        listing = run("dpkg-deb", "--contents", packages[name]).stdout
        assert [ending for ending in endings if ending + "\n" not in listing] == []
        assert run("dpkg-deb", "--field", packages[name], "Version").stdout.strip() == VERSION
    needs = run("dpkg-deb", "--field", packages["errand-robot"], "Depends").stdout
    assert {re.match(r"[a-z+]+", need.strip())[0] for need in needs.split(",")} <= {
        "adduser", "libc", "libfmt", "libgcc", "libmosquitto", "libpq", "libstdc++"}
