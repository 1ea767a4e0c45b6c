import pytest

from ksite.config.project import load_config
from ksite.errors import ConfigError


@pytest.mark.parametrize(
    "text",
    [
        "title = " + "[" * 5000 + "]" * 5000,
        "title = " + "{a = " * 5000 + "1" + "}" * 5000,
        "[" + "a." * 3000 + "a]",
        "k_scale = " + "9" * 5000,
    ],
    ids=["lists", "tables", "dotted keys", "digits"],
)
def test_absurd_toml_is_an_error_that_names_the_file(tmp_path, text):
    (tmp_path / "ksite.toml").write_text(text)
    with pytest.raises(ConfigError, match=r"ksite\.toml"):
        load_config(tmp_path / "ksite.toml")
