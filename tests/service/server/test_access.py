"""Tokens, certificates and the settings that would leave a server open."""

import json
import re

import pytest

import pickwave
from pickwave import Credentials, InvalidInputError
from pickwave._config.settings import ServerSettings
from pickwave_service.server.access import Access
from pickwave_service.server.launch import start_server
from pickwave_service.server.listen_address import ListenAddress
from pickwave_service.server.tokens import Tokens
from tests.support.certificates import write_certificates

SECRET, NEWER, OTHER = "c2VjcmV0LW9mLXRoZS13bXM=", "0123456789#abcdef", "secret-of-the-erp"
TOKENS = f'# Büro Köln\nwms={SECRET}\n\n  wms = {NEWER}  # from May\nerp="{OTHER}"\n'


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_certificates(tmp_path_factory.mktemp("tls"))


def access_at(listen, **settings):
    """Judges the address without binding it."""
    return Access(ServerSettings(**settings), ListenAddress.parse(listen, "--listen"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_tokens_file_is_read_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "tokens").write_text(TOKENS, encoding=encoding, newline=newline)
    tokens = Tokens(ServerSettings(tokens_file=tmp_path / "tokens"))
    names = [tokens.name_of(secret) for secret in (SECRET, NEWER, OTHER, SECRET[:-1], "", "wms")]
    assert names == ["wms", "wms", "erp", None, None, None]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "holds no token"),
        ("# none yet", "holds no token"),
        (SECRET, "line 1: expected NAME=SECRET"),
        (f"certificate:wms={SECRET}", "line 1: expected NAME=SECRET"),
        (f"wms={SECRET}\nerp=short", "line 2: a secret takes 16"),
        (f"wms={SECRET} é", "line 1: a secret takes 16"),
        (f"wms={SECRET},erp={SECRET}", "another name has the same secret"),
    ],
)
def test_faulty_tokens_are_refused_without_being_quoted(text, fault):
    with pytest.raises(InvalidInputError, match=f"PICKWAVE_TOKENS: .*{fault}") as raised:
        Tokens(ServerSettings(tokens=text))
    assert SECRET[:8] not in str(raised.value)


def test_settings_and_credentials_print_no_secret():
    shown = (
        repr(ServerSettings(tokens=SECRET, database_url=SECRET)),
        repr(Credentials(token=SECRET)),
    )
    assert SECRET not in "".join(shown)


@pytest.mark.parametrize("listen", ["0.0.0.0:0", "[::]:0", "0:0"])
def test_beyond_loopback_a_server_needs_authentication_or_consent(files, listen):
    tls = {"tls_cert": files.server_cert, "tls_key": files.server_key}
    for unchecked in ({}, tls):
        with pytest.raises(InvalidInputError, match="--allow-unauthenticated"):
            access_at(listen, **unchecked)
    assert "anyone" in access_at(listen, allow_unauthenticated=True).warning
    assert "unencrypted" in access_at(listen, tokens=TOKENS).warning
    assert access_at(listen, tokens=TOKENS, **tls).warning is None
    assert access_at(listen, tls_client_ca=files.ca, **tls).warning is None


@pytest.mark.parametrize("listen", [ServerSettings().listen, "localhost:0", "[::1]:0"])
def test_on_loopback_it_needs_neither(listen):
    assert access_at(listen).warning is None


@pytest.mark.parametrize(
    ("chosen", "fault"),
    [
        ({"tls_cert": "server_cert"}, "--tls-key: it is needed"),
        ({"tls_key": "server_key"}, "--tls-cert: it is needed"),
        ({"tls_client_ca": "ca"}, "--tls-client-ca: it needs --tls-cert"),
        ({"tls_cert": "server_key", "tls_key": "server_cert"}, "--tls-cert: .* no certificate"),
        ({"tls_cert": "server_cert", "tls_key": "ca"}, "--tls-key: .* no private key"),
        ({"tls_cert": "server_cert", "tls_key": "client_key"}, "--tls-key: .* is not the key of"),
        ({"tokens_file": "absent"}, "--tokens-file: cannot read"),
    ],
)
def test_faulty_tls_files_are_named(files, chosen, fault):
    settings = {name: files.ca.with_stem(stem) for name, stem in chosen.items()}
    with pytest.raises(InvalidInputError, match=fault):
        start_server("127.0.0.1:0", log=False, **settings)


def test_numbers_out_of_range_are_all_named():
    with pytest.raises(InvalidInputError) as raised:
        start_server("127.0.0.1:0", max_orders=-1, drain_timeout=float("nan"), max_message_mb=2048)
    named = {violation.field for violation in raised.value.violations}
    assert named == {"--max-orders", "--drain-timeout", "--max-message-mb"}


def test_a_misspelt_tls_switch_does_not_mean_plain_text(monkeypatch):
    monkeypatch.setenv("PICKWAVE_TLS", "ture")
    with pytest.raises(InvalidInputError, match="PICKWAVE_TLS"):
        Credentials.from_environment()


def test_mutual_tls_admits_only_its_authoritys_clients_and_names_them(files, tmp_path, capfd):
    def validate(**credentials):
        given = Credentials(**credentials)
        return pickwave.validate(pickwave.Problem(), server=mutual.address, credentials=given)

    stranger = write_certificates(tmp_path)
    own = {"client_cert": files.client_cert, "client_key": files.client_key}
    foreign = {"client_cert": stranger.client_cert, "client_key": stranger.client_key}
    tls = {"tls_cert": files.server_cert, "tls_key": files.server_key, "tls_client_ca": files.ca}
    with start_server("127.0.0.1:0", **tls) as mutual:
        validate(ca_cert=files.ca, **own)
        for refused in (
            {},
            {"ca_cert": files.ca},
            {"ca_cert": files.ca, **foreign},
            {"ca_cert": stranger.ca, **own},
        ):
            with pytest.raises(pickwave.ServerUnavailableError, match="TLS"):
                validate(**refused)
    (call,) = re.findall(r'.*"call ended".*', capfd.readouterr().err)
    assert json.loads(call)["caller"] == "certificate:wms.example.com"
