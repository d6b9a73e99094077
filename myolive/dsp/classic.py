"""The classic features, one value a channel."""

from myolive.dsp.feature_context import ChannelFeature

CLASSIC: dict[str, ChannelFeature] = {}
