# Source this from the root, with the name of a dependency group of pyproject.toml: it makes and
# activates .venv, and installs the group there.
if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
    "${PYTHON:-python3}" -m venv --clear .venv
fi
unset CONDA_PREFIX # maturin refuses to choose between two environments
source .venv/bin/activate
python -m pip install --quiet --disable-pip-version-check 'pip>=25.1'
python -m pip install --quiet --disable-pip-version-check --group "$1"
