"""An analysis as the output of a notebook's cell."""

import jinja2

from .answer import accounts_table, assumptions, conclusion_sentence, doubts
from .findings import Findings
from .terminal import plain_text

# The classes keep MathJax from typesetting a label that holds dollar signs.
_TEMPLATE = """<div class="tex2jax_ignore mathjax_ignore">
<p>{{ heading }}</p>
<p><strong>{{ conclusion }}</strong></p>
{{ table | safe }}
<ul>{% for text in remarks %}<li>{{ text }}</li>{% endfor %}</ul>
<details><summary>The whole report</summary><pre>{{ whole }}</pre></details>
</div>"""


def summary(findings: Findings) -> str:
    return jinja2.Template(_TEMPLATE, autoescape=True).render(
        heading=findings.heading,
        conclusion=conclusion_sentence(findings),
        table=accounts_table(findings).to_html(index=False, border=0),
        remarks=[*assumptions(findings), *findings.to_check, *(doubt.text for doubt in doubts(findings))],
        whole=plain_text(findings, full=True),
    )
