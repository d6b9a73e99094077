"""The ways to train that a calibration offers."""

from dataclasses import dataclass, replace
from typing import Any, Self

from myolive.recognition.estimators.by_name import check_classifier
from myolive.recognition.model.model import Model
from myolive.storage.profiles.profile import Profile

CLASSIFIERS = {"lda": "LDA", "knn": "kNN", "svm": "SVM", "nb": "Naive Bayes", "lm": "Neural network"}
SWITCHES = {"unbiased": "Unbiased features", "smoothing": "Gaussian smoothing"}
EXPLANATIONS = {
    "classifier": "What names each moment of signal. LDA compares it with each gesture's average, "
    "and kNN with the examples most like it.",
    "unbiased": "Subtracts the noise measured at rest from the signal's power.",
    "smoothing": "Averages each moment with those just before it, which is steadier but a little slower.",
}
SMOOTHING_MS = 60


@dataclass(frozen=True)
class Method:
    classifier: str = "lda"
    unbiased: bool = False
    smoothing: bool = False

    def __post_init__(self) -> None:
        check_classifier(self.classifier)

    @classmethod
    def of(cls, trained: Model | Profile | None) -> Self:
        """How a model, or a profile's model, was trained."""
        if isinstance(trained, Model):
            return cls(trained.settings.classifier, trained.settings.unbiased, trained.settings.smoothing_ms > 0)
        if trained and (index := trained.index).model:
            return cls(index.classifier, index.unbiased, index.smoothing)
        return cls()

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments for `train`."""
        return {"classifier": self.classifier, "unbiased": self.unbiased, "smoothing_ms": SMOOTHING_MS * self.smoothing}

    @property
    def title(self) -> str:
        switches = [title for switch, title in SWITCHES.items() if getattr(self, switch)]
        return " + ".join([CLASSIFIERS.get(self.classifier, self.classifier), *switches])

    def alternatives(self) -> dict[str, "Method"]:
        """What changing each one thing gives, by the name of that thing."""
        return {
            "classifier": replace(self, classifier="knn" if self.classifier == "lda" else "lda"),
            "unbiased": replace(self, unbiased=not self.unbiased),
            "smoothing": replace(self, smoothing=not self.smoothing),
        }
