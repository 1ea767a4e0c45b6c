"""A user's mkdocs.yml, as ksite passes it to the builder."""

from datetime import UTC, datetime

import pytest

from ksite.config.project import Config
from ksite.errors import ConfigError
from ksite.site.assets import add_versions
from ksite.site.site import Site
from ksite.site.theme import settings
from ksite.site.writer import Writer
from ksite.wording.language import Language
from ksite.wording.render import Renderer


@pytest.fixture
def merged(tmp_path):
    def merge(text, language="en"):
        (tmp_path / "mkdocs.yml").write_text(text)
        site = Site(Config(), datetime(2026, 1, 1, tzinfo=UTC), None, [], [])
        return settings(site, tmp_path / "mkdocs.yml", Language(language, tmp_path))

    return merge


@pytest.mark.parametrize(
    "key", ["theme", "extra", "extra_css", "plugins", "nav", "site_name", "theme:\n  palette"]
)
def test_a_key_without_a_value_changes_nothing(merged, key):
    assert merged(f"{key}:") == merged("")


@pytest.mark.parametrize("key", ["extra_css", "extra_javascript", "markdown_extensions"])
def test_one_value_is_a_list_of_one_and_adds_to_what_the_pages_need(merged, key):
    assert merged(f"{key}: mine")[key] == [*merged("")[key], "mine"]


def test_tables_of_extensions_and_single_features_are_understood(merged):
    found = merged("markdown_extensions: {toc: {permalink: true}}\ntheme: {features: a.b}")
    assert found["markdown_extensions"] == ["attr_list", {"toc": {"permalink": True}}]
    assert found["theme"]["features"] == ["a.b"]


@pytest.mark.parametrize(
    "text", ["theme: [a]", "extra: 5", "- a", "copyright: 2025-13-45", "a: " + "[" * 2000]
)
def test_a_wrong_shape_is_refused_by_name(merged, text):
    with pytest.raises(ConfigError, match=r"mkdocs\.yml"):
        merged(text)


def test_a_key_that_ksite_must_set_says_that_it_has_no_effect(merged, caplog):
    assert merged("use_directory_urls: true")["site_dir"] == "html" and not caplog.text
    assert merged("site_dir: www\ntheme: {custom_dir: x}")["site_dir"] == "html"
    assert "`site_dir` has no effect. Use --out" in caplog.text and "`custom_dir`" in caplog.text


@pytest.mark.parametrize(
    ("code", "theme"),
    [
        ("fr", "fr"),
        ("pt_BR", "pt-BR"),
        ("de_AT", "de"),
        ("zh_Hant_TW", "zh-TW"),
        ("zh_HK", "zh-Hant"),
        ("zh_CN", "zh"),
    ],
)
def test_the_theme_speaks_the_sites_language(merged, tmp_path, code, theme):
    (tmp_path / "locales").mkdir()
    (tmp_path / "locales" / f"{code}.po").write_text('msgid "Home"\nmsgstr "Casa"\n')
    found = merged("", Config(language=code).language)
    assert (found["theme"]["language"], found["nav"][0]) == (theme, {"Casa": "index.md"})


def test_the_version_of_the_assets_follows_their_content(tmp_path):
    def version(script, language="en"):
        (tmp_path / "assets").mkdir(exist_ok=True)
        (tmp_path / "assets/a.js").write_text(script)
        return add_versions(Writer(Renderer(tmp_path, language), tmp_path, tmp_path))

    assert version("1") == version("1")
    assert len({version("1"), version("2"), version("1", "de")}) == 3
