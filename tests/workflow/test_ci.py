import re

from workflow.layout import ROOT


def commands(script):
    """Without comments, and without the variables that are given to make."""
    lines = [re.sub(r"#.*| [A-Z_]+=.*", "", line) for line in script.splitlines()]
    return {command.strip() for line in lines for command in line.split("&&")} - {""}


def test_ci_runs_every_command_in_the_readme():
    blocks = re.findall(r"^```(?:sh|bash)\n(.*?)^```", (ROOT / "README.md").read_text("utf-8"), re.M | re.S)
    in_readme = commands("".join(blocks))
    assert "make test" in in_readme
    assert in_readme - commands((ROOT / ".ci/run").read_text("utf-8")) == set()
