from jupyter_client.manager import run_kernel

from compendium.analysis.notices import notice

_CELL = """
from compendium.analysis.notices import notice
with notice("Wait <here>") as show:
    show(0.5)
"""


def test_a_terminal_gets_a_line(capsys):
    with notice("Outer"):
        pass
    assert capsys.readouterr().err == "Outer\n"


def test_a_notebook_shows_a_bar_that_goes_unless_nobody_is_watching():
    def outputs(kernel, is_watched):
        messages = []
        reply = kernel.execute_interactive(_CELL, allow_stdin=is_watched, output_hook=messages.append)
        assert reply["content"]["status"] == "ok"
        return [message["content"] for message in messages if {"data", "text"} & set(message["content"])]

    with run_kernel() as kernel:
        start, halfway, end = (content["data"]["text/html"] for content in outputs(kernel, True))
        assert "<progress" in start and "Wait &lt;here&gt;" in start
        assert 'value="0.5"' in halfway
        assert end == ""
        assert not outputs(kernel, False)
