import os

from tierod.toolchain import diagnosis


def examine(name):
    return next(check for check in diagnosis.CHECKS if check.name == name).examine()


def install(folder, name, version):
    (folder / f"{name}-{version}.dist-info").mkdir()
    (folder / f"{name}-{version}.dist-info" / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")


def test_libraries_as_old_as_ubuntus_are_named_with_the_cure(monkeypatch, tmp_path):
    install(tmp_path, "pydantic", "1.10.14")
    install(tmp_path, "typer", "0.9.0")
    monkeypatch.syspath_prepend(tmp_path)
    finding = examine("libraries")
    assert not finding.ok
    assert finding.detail.endswith("pip install 'pydantic>=2' 'typer>=0.12'")


def test_an_optional_library_that_does_not_load_is_named_with_its_error(monkeypatch, tmp_path):
    install(tmp_path, "numba", "0.55.1")
    (tmp_path / "numba.py").write_text("raise ImportError('needs an older NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    finding = examine("numba")
    assert not finding.ok
    assert "needs an older NumPy" in finding.detail


def test_a_missing_speech_program_is_named_with_the_cure(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert examine("espeak-ng") == diagnosis.Finding(False, "For the car to speak: sudo apt install espeak-ng")


def test_a_user_outside_dialout_is_told_how_to_join(monkeypatch):
    for name, value in {"geteuid": 54321, "getegid": 54321, "getgroups": []}.items():
        monkeypatch.setattr(os, name, lambda value=value: value)
    finding = examine("dialout")
    assert not finding.ok
    assert "usermod -aG dialout" in finding.detail
