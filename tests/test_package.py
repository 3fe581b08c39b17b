import subprocess
import sys


def test_importing_loads_no_plotting_or_notebook_library():
    code = "import sys, compendium; print({'matplotlib', 'IPython', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
