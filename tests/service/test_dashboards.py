import json
import re

import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.tools import ROOT, run

CHART = ROOT / "helm" / "airopt"


def dashboard_queries():
    panels = json.loads((CHART / "monitoring" / "dashboard.json").read_text())["panels"]
    return [target["expr"] for panel in panels for target in panel["targets"]]


def test_the_alert_rules_fire_when_they_should():
    assert "SUCCESS" in run("promtool", "test", "rules", CHART / "monitoring" / "alerts.test.yaml")


def test_the_dashboards_queries_are_valid_promql(tmp_path):
    queries = [each.replace("$__rate_interval", "5m") for each in dashboard_queries()]
    rules = [{"record": f"panel_{n}", "expr": query} for n, query in enumerate(queries)]
    (tmp_path / "rules.yaml").write_text(yaml.dump({"groups": [{"name": "all", "rules": rules}]}))
    assert f"{len(rules)} rules found" in run("promtool", "check", "rules", tmp_path / "rules.yaml")


def test_dashboard_alerts_and_autoscaling_name_real_metrics_and_labels(http):
    http.get("/v1/jobs")
    families = text_string_to_metric_families(http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    files = ["monitoring/alerts.yaml", "templates/autoscaling.yaml"]
    text = "\n".join([*dashboard_queries(), *((CHART / name).read_text() for name in files)])
    assert set(re.findall(r"airopt_\w+", text)) <= {sample.name for sample in samples}
    selectors = re.findall(r'(airopt_\w+)\{(outcome|cause)!?="(\w+)"', text)
    assert selectors
    for name, label, value in selectors:
        assert any(each.name == name and each.labels[label] == value for each in samples)
