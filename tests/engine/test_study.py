"""The worked study prints what its page shows."""

from tests.service.test_docs import blocks


def test_the_worked_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/guides/study.md", "python")), {})
    refusal, printed = capsys.readouterr().out.split("\n", 1)
    assert "missing_outcomes" in refusal
    assert printed == "".join(blocks("docs/guides/study.md", "text"))
