import doctest
import hashlib
import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from rope_engine import compare, evaluate
from service.client import Client, ServiceError
from service.client.calls import Calls
from service.client.jobs import JobCalls
from tests.samples import always, bandit, headline, trial
from tests.service.jobs import ENDLESS, comparing
from tests.service.own_postgres import free_port


@pytest.fixture
def client(sqlite_api):
    with Client(sqlite_api.url) as each:
        yield each


def test_frames_and_paths_give_the_librarys_answer(client, tmp_path):
    table, seen = trial(), []
    table.write_csv(tmp_path / "t.csv")
    sources = (
        table,
        pd.DataFrame(table.to_dict(as_series=False)),
        tmp_path / "t.csv",
        client.upload(table),
    )
    for source in sources:
        result = client.evaluate(source, bandit(), progress=seen.append)
        assert headline(result) == headline(evaluate(table, bandit()))
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (bandit({"reward": "recoverd"}), "Did you mean"),
        (bandit(policy=always("x")), "never logged"),
    ],
)
def test_it_raises_the_services_message(client, request_, words):
    with pytest.raises(ServiceError, match=words) as caught:
        client.evaluate(trial(), request_)
    assert caught.value.status == 422


def test_a_timeout_leaves_the_job_to_be_cancelled(client):
    job = client.submit(None, ENDLESS)
    with pytest.raises(TimeoutError, match=job.id):
        client.wait(job.id, timeout=0.2)
    client.cancel(job.id)
    with pytest.raises(ServiceError, match="cancelled"):
        client.wait(job.id)


def test_a_comparison_is_the_librarys_and_can_be_cancelled(client):
    request = comparing(bandit(), other=always("none"))
    assert client.compare(trial(), request).policies == compare(trial(), request).policies
    job = client.submit_comparison(None, comparing(ENDLESS, other=always("wait")))
    assert client.cancel_comparison(job.id).status == "cancelled"
    with pytest.raises(ServiceError, match="no result to report"):
        client.report(job.id)


def test_a_stream_is_read_with_the_options_given(client):
    text = "dose,arm\n?,a\n2,b\n"
    for stream in (io.StringIO(text), io.BytesIO(text.encode())):
        dataset = client.upload(stream, missing=["?"])
        assert dataset.source_sha256 == hashlib.sha256(text.encode()).hexdigest()
        assert dataset.columns[0].n_missing == 1


def test_an_upload_may_say_that_it_has_no_patients(client):
    assert client.upload(trial(20)).contains_patients
    assert not client.upload(trial(20), contains_patients=False).contains_patients


def test_lost_answers_are_retried_without_making_anything_twice(sqlite_api):
    answered = []

    class LosesEveryOtherAnswer(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            headers = {name: self.headers[name] for name in ("Idempotency-Key", "Content-Type")}
            answer = sqlite_api.post(self.path, content=body, headers=headers)
            answered.append(answer.json()["id"])
            if len(answered) % 2 == 0:
                self.send_response(answer.status_code)
                self.end_headers()
                self.wfile.write(answer.content)

    with ThreadingHTTPServer(("127.0.0.1", 0), LosesEveryOtherAnswer) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        with Client(f"http://127.0.0.1:{proxy.server_port}") as client:
            policy = client.upload_policy(b"group,action\n*,drug\n")
            job = client.submit(trial(), bandit(policy=policy.id))
        proxy.shutdown()
    assert answered == [policy.id, policy.id, *job.dataset_ids * 2, job.id, job.id]


def test_an_absent_service_is_named():
    with (
        Client(f"http://127.0.0.1:{free_port()}", retries=0) as client,
        pytest.raises(ServiceError, match="No answer"),
    ):
        client.upload(trial())


def test_the_docstrings_examples_run_in_order(sqlite_api):
    calls = [each for part in (Calls, JobCalls, *Client.__bases__) for each in vars(part).items()]
    texts = [Client.__doc__, *(each.__doc__ + "\n" for name, each in calls if name[0] != "_")]
    script = "\n".join(texts).replace("http://127.0.0.1:8000", sqlite_api.url)
    script = script.replace("http://127.0.0.1:9000", sqlite_api.receiver.url)
    names = {"Client": Client, "ServiceError": ServiceError}
    examples = doctest.DocTestParser().get_doctest(script, names, "Client", None, 0)
    outcome = doctest.DocTestRunner().run(examples, clear_globs=False)
    examples.globs["rope"].close()
    assert outcome.failed == 0
    assert outcome.attempted > 20


def test_a_filter_that_the_service_ignored_is_an_error(client):
    with pytest.raises(ServiceError, match="'verdict' was ignored"):
        list(client.jobs(verdict="pass"))
