"""The server's own certificate, and the trust list for clients' certificates."""

import hashlib
import ipaddress
import logging
import os
import re
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from asyncua import ua
from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from airlift_engine.errors import InputError
from opcua_server.protocol.wire import Status

log = logging.getLogger(__name__)

VALID_DAYS = 20 * 365
MAX_REJECTED = 100
KEY_BITS = range(2048, 4097)  # what the three security policies allow
_MAX_FILE_BYTES = 100_000
_CERTIFICATE, _KEY = "certificate.der", "private_key.pem"


class Certificates:
    """A folder with `own`, `trusted` and `rejected`. A certificate is trusted by moving its file into `trusted`."""

    def __init__(self, folder: Path, host: str, name: str) -> None:
        self._trusted, self._rejected = folder / "trusted", folder / "rejected"
        own = folder / "own"
        self.own_file = own / _CERTIFICATE
        try:
            for path in (self._trusted, self._rejected):
                path.mkdir(parents=True, exist_ok=True)
            if not any(own.glob("*")):
                _make_own_folder(own, host, name)
            self.certificate = _load((own / _CERTIFICATE).read_bytes())[0]
            key = serialization.load_pem_private_key((own / _KEY).read_bytes(), None)
            if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != self.certificate.public_key():
                raise ValueError("the key is not the certificate's RSA key")
            if not uris_of(self.certificate):
                raise ValueError("the certificate names no application URI")
        except FileNotFoundError as error:
            raise InputError(f"{error.filename} is missing; delete {own} to get a new certificate") from None
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}") from None
        except (ValueError, TypeError) as error:
            raise InputError(f"{own} holds no usable certificate ({error}); delete it to get a new one") from None
        if not _in_date(self.certificate):
            log.warning(
                "The certificate in %s is out of date. If the clock is right, delete that folder and restart", own
            )
        self.key = key
        self.der = self.certificate.public_bytes(serialization.Encoding.DER)
        self.application_uri = uris_of(self.certificate)[0]

    def check(self, der: bytes, *, trust_any: bool, tell: bool = True) -> None:
        """Raises unless the certificate is in date, strong enough, and trusted or issued by a trusted authority."""
        certificate = x509.load_der_x509_certificate(der)
        key = certificate.public_key()
        if not isinstance(key, rsa.RSAPublicKey) or key.key_size not in KEY_BITS:
            raise ua.UaStatusCodeError(Status.BadCertificatePolicyCheckFailed)
        if not _in_date(certificate):
            raise ua.UaStatusCodeError(Status.BadCertificateTimeInvalid)
        if not trust_any and not any(_vouches_for(known, certificate) for known in self._trust_list()):
            self._keep_rejected(certificate, der, tell)
            raise ua.UaStatusCodeError(Status.BadSecurityChecksFailed)

    def _trust_list(self) -> Iterator[x509.Certificate]:
        for path in self._trusted.glob("*"):
            try:
                with path.open("rb") as file:
                    yield from _load(file.read(_MAX_FILE_BYTES))
            except (OSError, ValueError):
                log.warning("%s is not a DER or PEM certificate; ignored", path)

    def how_to_trust(self, certificate: x509.Certificate) -> str:
        """Say what to do with a certificate that has been rejected."""
        return f"move {self._rejected_file(certificate)} to {self._trusted}"

    def _rejected_file(self, certificate: x509.Certificate) -> Path:
        der = certificate.public_bytes(serialization.Encoding.DER)
        names = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        label = re.sub(r"[^A-Za-z0-9]+", "-", str(names[0].value) if names else "")[:40].strip("-") or "client"
        return self._rejected / f"{label}-{hashlib.sha1(der).hexdigest()}.der"  # the thumbprint that clients show

    def _keep_rejected(self, certificate: x509.Certificate, der: bytes, tell: bool) -> None:
        path = self._rejected_file(certificate)
        with suppress(OSError):
            if not path.exists():
                for old in sorted(self._rejected.iterdir(), key=os.path.getmtime, reverse=True)[MAX_REJECTED - 1 :]:
                    old.unlink(missing_ok=True)
                path.write_bytes(der)
                if tell:
                    log.warning("Refused an unknown OPC UA client. To trust it, %s", self.how_to_trust(certificate))


def uris_of(certificate: x509.Certificate) -> list[str]:
    """Return the application URIs that a certificate names."""
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return []
    return names.get_values_for_type(x509.UniformResourceIdentifier)


def _load(content: bytes) -> list[x509.Certificate]:
    if b"-----BEGIN" in content:
        return x509.load_pem_x509_certificates(content)
    return [x509.load_der_x509_certificate(content)]


def _in_date(certificate: x509.Certificate) -> bool:
    return certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc


def _vouches_for(known: x509.Certificate, certificate: x509.Certificate) -> bool:
    if known == certificate:
        return True
    try:
        certificate.verify_directly_issued_by(known)
        is_authority = known.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    except (ValueError, TypeError, InvalidSignature, x509.ExtensionNotFound):
        return False
    return is_authority and not uris_of(known) and _in_date(known)  # self-signed applications often claim to be one


def _make_own_folder(own: Path, host: str, name: str) -> None:
    """All at once, so that neither a crash nor a second server can leave a key beside another's certificate."""
    scratch = Path(tempfile.mkdtemp(dir=own.parent))
    try:
        _make_certificate(scratch / _CERTIFICATE, scratch / _KEY, host, name)
        with suppress(OSError):
            own.rmdir()
        with suppress(OSError):  # the other server was first
            scratch.rename(own)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _make_certificate(certificate_file: Path, key_file: Path, host: str, name: str) -> None:
    machine = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname()) or "localhost"
    names: list[x509.GeneralName] = [x509.UniformResourceIdentifier(f"urn:{machine}:airlift-emulator")]
    for address in dict.fromkeys((machine, "localhost", "127.0.0.1", "::1", host)):
        try:
            if not ipaddress.ip_address(address).is_unspecified:
                names.append(x509.IPAddress(ipaddress.ip_address(address)))
        except ValueError:
            if address and address.isascii():
                names.append(x509.DNSName(address))
    key = cert_gen.generate_private_key()
    uses = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
    certificate = cert_gen.generate_self_signed_app_certificate(
        key, name, {"organizationName": name}, names, uses, VALID_DAYS
    )
    with open(key_file, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
        file.write(cert_gen.dump_private_key_as_pem(key))
    certificate_file.write_bytes(certificate.public_bytes(serialization.Encoding.DER))
