import subprocess
import sys

import yaml

from tests.support import ROOT

CITATION = ROOT / "CITATION.cff"


def test_the_citation_is_valid():
    check = [sys.executable, "-m", "check_jsonschema", "--default-filetype", "yaml"]
    schema = ["--builtin-schema", "vendor.citation-file-format"]
    subprocess.run([*check, *schema, CITATION], check=True)


def test_it_credits_the_papers_that_the_manual_names():
    papers = yaml.safe_load(CITATION.read_bytes())["references"]
    manual = (ROOT / "docs/papers.md").read_text("utf-8")
    assert len(papers) == 4 and all(paper.get("doi", paper["title"]) in manual for paper in papers)
