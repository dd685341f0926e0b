"""The decoders that a protocol can name."""

from importlib import import_module

from clinic.decoders.contract import Decoder, Settings, Setup

# Each module has a `DecoderSettings` model and `make(settings, setup)`; a P300 decoder has a
# `CLASSIFIER` in place of `make`.
DECODERS = {
    "riemann": "clinic.decoders.riemann",
    "apnn": "clinic.decoders.apnn",
    "lda": "clinic.decoders.lda",
    "qda": "clinic.decoders.qda",
    "gmm": "clinic.decoders.gmm",
    "toeplitz": "clinic.decoders.toeplitz",
    "blda": "clinic.decoders.blda",
    "annc": "clinic.decoders.annc",
    "bpnn": "clinic.decoders.bpnn",
    "mixtures": "clinic.decoders.mixtures",
    "alpha": "clinic.decoders.alpha",
}


def settings_model(name: str) -> type[Settings]:
    model: type[Settings] = import_module(DECODERS[name]).DecoderSettings
    return model


def make_decoder(name: str, settings: Settings, setup: Setup) -> Decoder:
    decoder: Decoder = import_module(DECODERS[name]).make(settings, setup)
    return decoder
