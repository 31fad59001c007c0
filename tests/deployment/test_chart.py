import base64

import pytest
import yaml

from airopt import __version__
from airopt_service.settings import Settings
from tests.tools import ROOT, run

CHART = ROOT / "helm" / "airopt"


def rendered(name, *options, status=0):
    values = CHART / "ci" / f"{name}-values.yaml"
    return run("helm", "template", "test", CHART, "--values", values, *options, status=status)


def manifests(name, *options):
    found = filter(None, yaml.safe_load_all(rendered(name, *options)))
    return {(each["kind"], each["metadata"]["name"].split("-")[-1]): each for each in found}


def environment(deployment):
    container = deployment["spec"]["template"]["spec"]["containers"][0]
    assert len({each["name"] for each in container["env"]}) == len(container["env"])
    return {each["name"]: each.get("value") or each["valueFrom"] for each in container["env"]}


@pytest.mark.parametrize("name", ["bundled", "everything", "anonymous"])
def test_the_chart_lints(name):
    output = run("helm", "lint", "--strict", CHART, "-f", CHART / "ci" / f"{name}-values.yaml")
    assert "0 chart(s) failed" in output


def test_every_manifest_fits_the_kubernetes_schemas(tmp_path):
    file = tmp_path / "manifests.yaml"
    file.write_text("".join(map(rendered, ["bundled", "everything", "anonymous"])))
    output = run("kubernetes-validate", "--strict", file)
    assert "statefulset/test-airopt-redis" in output.lower()


def test_the_chart_will_not_install_an_open_service_unasked():
    assert "auth.allowAnonymous" in run("helm", "template", "test", CHART, status=1)


def test_the_service_reads_the_environment_that_the_chart_sets(monkeypatch):
    variables = environment(manifests("everything")["Deployment", "api"])
    for name, value in variables.items():
        assert name.removeprefix("AIROPT_").lower() in Settings.model_fields
        secret = "{}" if name == "AIROPT_WEBHOOKS" else f"secret-of-{name}"
        monkeypatch.setenv(name, value if isinstance(value, str) else secret)
    settings = Settings()
    assert (settings.max_body_bytes, settings.limits) == (2**26, {"gate": {"flights": 5000}})
    assert settings.redis_url.get_secret_value().endswith("?ssl_ca_certs=/etc/redis-ca/ca.crt")
    assert settings.redis_sentinel_password
    assert settings.cors_origins == "https://a.example.com,https://b.example.com"


def test_keys_and_the_password_reach_only_the_pods_that_need_them():
    chart = manifests("bundled")
    api, worker = (environment(chart["Deployment", name]) for name in ("api", "worker"))
    for name, variable in (("keys", "AIROPT_API_KEYS"), ("redis", "AIROPT_REDIS_PASSWORD")):
        secret, wanted = chart["Secret", name], api[variable]["secretKeyRef"]
        assert (secret["metadata"]["name"], *secret["data"]) == (wanted["name"], wanted["key"])
    assert base64.b64decode(chart["Secret", "keys"]["data"]["api-keys"]) == b"planning:example-key"
    assert "AIROPT_API_KEYS" not in worker


@pytest.mark.parametrize(("name", "source"), [("bundled", "limits"), ("anonymous", "requests")])
def test_a_workers_cpus_set_the_solvers_threads(name, source):
    threads = environment(manifests(name)["Deployment", "worker"])["AIROPT_THREADS"]
    assert threads["resourceFieldRef"]["resource"] == f"{source}.cpu"


def test_an_external_redis_replaces_the_bundled_one_and_autoscaling_owns_the_replicas():
    chart = manifests("everything")
    assert ("StatefulSet", "redis") not in chart
    assert "replicas" not in chart["Deployment", "worker"]["spec"]
    trigger = chart["ScaledObject", "worker"]["spec"]["triggers"][0]
    assert "airopt_queue_depth" in trigger["metadata"]["query"]


def test_settings_replace_what_the_chart_would_choose():
    given = "settings.threads=3,settings.PORT=9000,settings.shutdown_grace_seconds=60.5"
    chart = manifests("bundled", "--set", given, "--set", "auth.readOnlyApiKeys.planning=look")
    api, worker = (chart["Deployment", name] for name in ("api", "worker"))
    assert (environment(worker)["AIROPT_THREADS"], environment(api)["AIROPT_PORT"]) == ("3", "9000")
    assert api["spec"]["template"]["spec"]["containers"][0]["ports"][0]["containerPort"] == 9000
    assert worker["spec"]["template"]["spec"]["terminationGracePeriodSeconds"] == 86
    assert (
        base64.b64decode(chart["Secret", "keys"]["data"]["read-only-api-keys"]) == b"planning:look"
    )


def test_an_empty_list_of_urgent_tenants_means_none(monkeypatch):
    api = manifests("bundled", "--set-json", "settings.urgent_tenants=[]")["Deployment", "api"]
    monkeypatch.setenv("AIROPT_URGENT_TENANTS", environment(api)["AIROPT_URGENT_TENANTS"])
    assert not Settings().may_be_urgent("planning")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ("image: {tag: 1.10}", "image.tag must be text"),
        ("auth: {apiKeys: {planning: 12345678}}", "auth.apiKeys.planning must be text"),
        ("redis: {password: 1234}", "redis.password must be text"),
        ("settings: {api_keys: a}", "use auth.apiKeys"),
        ("worker: {autoscaling: {enabled: true, prometheusUrl: u}}", "monitoring.serviceMonitor"),
    ],
)
def test_a_value_that_would_not_work_is_refused(tmp_path, values, words):
    (tmp_path / "values.yaml").write_text(values)
    assert words in rendered("bundled", "--values", tmp_path / "values.yaml", status=1)


def test_the_chart_and_compose_name_this_release():
    compose = yaml.safe_load((ROOT / "compose.yaml").read_text())
    assert yaml.safe_load((CHART / "Chart.yaml").read_text())["appVersion"] == __version__
    assert compose["services"]["worker"]["image"] == f"airopt:{__version__}"


def test_the_dockerfile_lints():
    assert run("hadolint", "Dockerfile") == ""
