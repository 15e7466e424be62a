"""Who may call: TLS, client certificates and tokens, and where a server may go without them."""

from typing import Any

import grpc

from pickwave._config.secret_files import bad_setting, read_certificates, read_key_and_chain
from pickwave._config.settings import ServerSettings
from pickwave_service.server.listen_address import ListenAddress
from pickwave_service.server.tokens import Tokens


class Access:
    """Raises InvalidInputError for a faulty file, or for settings that would expose the server."""

    def __init__(self, settings: ServerSettings, address: ListenAddress) -> None:
        self.tokens = Tokens(settings)
        self.tls = _tls(settings)
        self.is_mutual = settings.tls_client_ca is not None
        self.warning: str | None = None
        if address.is_loopback():
            return
        if not (self.tokens or self.is_mutual):
            if not settings.allow_unauthenticated:
                raise bad_setting(
                    "--listen",
                    f"other machines could reach {address}, and nothing would check who calls: "
                    "set --tokens-file, PICKWAVE_TOKENS or --tls-client-ca, "
                    "or accept that with --allow-unauthenticated",
                )
            self.warning = "anyone who reaches this address may call"
        elif self.tls is None:
            self.warning = "tokens cross the network unencrypted: set --tls-cert and --tls-key"

    def certificate_name(self, context: grpc.ServicerContext) -> str:
        """The caller of a server without tokens: empty unless TLS is mutual."""
        if not self.is_mutual:
            return ""
        # The alternative names or, failing those, the common name.
        known: Any = context.auth_context()
        names: list[bytes] = list(context.peer_identities() or known["x509_subject"])
        return "certificate:" + min(names).decode(errors="backslashreplace")


def _tls(settings: ServerSettings) -> grpc.ServerCredentials | None:
    if settings.tls_cert is None and settings.tls_key is None:
        if settings.tls_client_ca is not None:
            raise bad_setting("--tls-client-ca", "it needs --tls-cert and --tls-key")
        return None
    pair = read_key_and_chain(settings.tls_key, settings.tls_cert, "--tls-key", "--tls-cert")
    if settings.tls_client_ca is None:
        return grpc.ssl_server_credentials([pair])
    authority = read_certificates(settings.tls_client_ca, "--tls-client-ca")
    return grpc.ssl_server_credentials([pair], authority, require_client_auth=True)
