"""An analysis as the output of a notebook's cell."""

import jinja2

from .answer import answer
from .doubts import doubts
from .findings import Findings
from .terminal import plain_text

# The classes keep MathJax from typesetting a label that holds dollar signs.
_TEMPLATE = """<div class="tex2jax_ignore mathjax_ignore">
<p><strong>{{ heading }}</strong></p>
<ul>{% for text in answer %}<li>{{ text }}</li>{% endfor %}</ul>
<p><strong>Reasons to doubt it</strong></p>
<ul>{% for doubt in doubts %}<li>{{ doubt.text }}</li>{% endfor %}</ul>
<details><summary>The whole report</summary><pre>{{ whole }}</pre></details>
</div>"""


def summary(findings: Findings) -> str:
    return jinja2.Template(_TEMPLATE, autoescape=True).render(
        heading=findings.heading, answer=answer(findings), doubts=doubts(findings), whole=plain_text(findings)
    )
