"""Declared inputs as Processing parameters, and their values back as a study file would hold them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.study.parameters import Parameter
from ...core.text import tr
from ..documents.words import as_text, from_text, help_of
from ..host.compat import enum

_ADVANCED = enum("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced")
_NO_CHECK = enum("Qgis.InvalidGeometryCheck.NoCheck", "QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck")


def add(
    algorithm: QgsProcessingAlgorithm, made: QgsProcessingParameterDefinition, advanced: bool = False, help: str = ""
) -> None:
    if advanced:
        made.setFlags(made.flags() | _ADVANCED)
    made.setHelp(help)
    algorithm.addParameter(made)


def add_declared(algorithm: QgsProcessingAlgorithm, name: str, parameter: Parameter, advanced: bool = False) -> None:
    """Add a declared input to an algorithm as a parameter.

    Each is optional and has no default of its own, so that a study file's value holds unless one is given. A number is
    typed as text, since it may carry a unit, and Processing's spin boxes cannot show 1e-6.
    """
    title = tr(parameter.label) + (f" ({tr(parameter.unit)})" if parameter.unit else "")
    usual = tr("Left out: {value}.").format(value=as_text(parameter.default)) if as_text(parameter.default) else ""
    choices = ("yes", "no") if parameter.value_type == "flag" else parameter.choices
    if choices:
        made = QgsProcessingParameterEnum(name, title, list(choices), optional=True, usesStaticStrings=True)
    else:
        made = QgsProcessingParameterString(name, title, optional=True)
    add(algorithm, made, advanced, f"{help_of(parameter)} {usual}".strip())


def add_source(
    algorithm: QgsProcessingAlgorithm, name: str, title: str, kinds: list[Any], advanced: bool = False, help: str = ""
) -> None:
    add(algorithm, QgsProcessingParameterFeatureSource(name, title, kinds, optional=True), advanced, help)


def add_field(algorithm: QgsProcessingAlgorithm, name: str, title: str, of: str, advanced: bool = False) -> None:
    add(algorithm, QgsProcessingParameterField(name, title, parentLayerParameterName=of, optional=True), advanced)


class ParameterValues:
    """The parameter values of one call of an algorithm. Use it on the main thread."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: Mapping[str, Any], context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context

    def has(self, name: str) -> bool:
        value = self.parameters.get(name)
        return value is not None and value != "" and not (hasattr(value, "isNull") and value.isNull())

    def text(self, name: str) -> str | None:
        return (
            (self.algorithm.parameterAsString(self.parameters, name, self.context) or None) if self.has(name) else None
        )

    def declared(self, name: str, parameter: Parameter) -> Any:
        value = self.parameters.get(name)
        return value if isinstance(value, (list, tuple)) else from_text(self.text(name) or "", parameter)

    def all_declared(self, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
        """The values given for some declared inputs, which were added under their keys in capitals."""
        values = {key: self.declared(key.upper(), parameter) for key, parameter in parameters.items()}
        return {key: value for key, value in values.items() if value is not None}

    def entry(self, name: str, **settings: Any) -> dict[str, Any] | None:
        """A feature source as a layer's entry in a study's data."""
        from ..layers.snapshots import QGIS_LAYER, FeatureCopy

        if not self.has(name):
            return None
        # Processing would stop at an invalid polygon, or skip it with its people. The core repairs it.
        check = self.context.invalidGeometryCheck()
        self.context.setInvalidGeometryCheck(_NO_CHECK)
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        self.context.setInvalidGeometryCheck(check)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        layer = self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)
        return {QGIS_LAYER: FeatureCopy(source, source.sourceName(), source, layer=layer), **settings}
