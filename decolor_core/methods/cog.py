"""Nguyen and Havlicek's COG: the channel mix whose neighbour differences best match colour distances."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from .. import sampling
from .._shared.lazy import Array, np
from ..color import REC_601, RGB_TO_XYZ, WHITE_XYZ, linear_to_lab, srgb_to_linear, weigh
from ..declaration import Method, Parameter
from ..intake import CheckedImage
from ..maps.formulas import Formula, Luminance, Mix, triple, unless_blank

THUMBNAIL_PIXELS = 160_000
AMPLITUDE_FLOOR = 1.0
MOST_CLIPPED = 0.2  # the largest share of pixels, weighted by chroma, whose grays may be clipped
SINGULAR = 1e-9  # relative size of a singular value that counts as zero

# Nayatani's model of the Helmholtz-Kohlrausch effect, at an adapting luminance of 20 cd/m².
K_BR = 0.2717 * (6.469 + 6.362 * 20**0.4495) / (6.469 + 20**0.4495)
Q_CONSTANT = -0.01585
Q_HARMONICS = ((-0.03017, 0.14592), (-0.04556, 0.05084), (-0.02667, -0.01900), (-0.00295, -0.00764))

# A kernel is rows of integer weights that sum to zero. Each of its positions gives one row of the matrix D.
Kernel = tuple[tuple[int, ...], ...]
# The left and upper neighbours would only repeat these pairs, negated.
NEIGHBOURS: tuple[Kernel, ...] = ((-1, 1),), ((-1,), (1,))
# The paper names its secondary features, but defines none. Each is read here as the usual 3×3 operator.
SECONDARY: dict[str, tuple[Kernel, ...]] = {
    # Each pixel of a window less the window's mean. The squares of these nine sum to its variance.
    "variance": tuple(
        tuple(tuple(9 * (3 * row + column == pixel) - 1 for column in range(3)) for row in range(3))
        for pixel in range(9)
    ),
    # The step between the means of neighbouring windows.
    "mean": (((-1, 0, 0, 1),) * 3, ((-1,) * 3, (0,) * 3, (0,) * 3, (1,) * 3)),
    "edges": (((-1, 0, 1), (-2, 0, 2), (-1, 0, 1)), ((-1, -2, -1), (0, 0, 0), (1, 2, 1))),  # Sobel's
    "laplacian": (((0, -1, 0), (-1, 4, -1), (0, -1, 0)),),
}


def thumbnail(picture: CheckedImage) -> tuple[Array, Array]:
    """`(3, h, w)` colours and `(h, w)` opacity of the visible part, on a grid of bounded size."""
    part = sampling.visible_part(picture)
    grid = sampling.grid(part, sampling.grid_shape(part, THUMBNAIL_PIXELS))
    return np.ascontiguousarray(np.moveaxis(sampling.colours_at(part, *grid), 2, 0)), part.opacity(grid)


def amplitude(lab: Array, opacity: Array) -> Array:
    """Eq. 1 and 2: the modulus of the three channels' monogenic amplitudes."""
    height, width = opacity.shape
    frequency = np.fft.fftfreq(width) + 1j * np.fft.fftfreq(height)[:, None]
    riesz = (frequency / np.maximum(np.abs(frequency), 1e-30)).astype(np.complex64)  # both parts at once
    energy = np.zeros(opacity.shape, np.float32)
    for channel in lab:
        centred = (channel - np.average(channel, weights=opacity)) * opacity
        quadrature = np.fft.ifft2(np.fft.fft2(centred) * riesz)
        energy += np.square(centred) + np.square(quadrature.real) + np.square(quadrature.imag)
    return np.maximum(np.sqrt(energy), AMPLITUDE_FLOOR)


def apparent_lightness(linear: Array, lightness: Array) -> Array:
    """L_VAC: saturated colours look lighter than their luminance says."""
    x, y, z = (weigh(row, *linear) for row in RGB_TO_XYZ)
    total, white_total = np.maximum(x + 15 * y + 3 * z, 1e-12), np.dot(WHITE_XYZ, (1, 15, 3)).item()
    u, v = 4 * x / total - 4 * WHITE_XYZ[0] / white_total, 9 * y / total - 9 * WHITE_XYZ[1] / white_total
    hue = np.arctan2(v, u)
    q = Q_CONSTANT + sum(c * np.cos(k * hue) + s * np.sin(k * hue) for k, (c, s) in enumerate(Q_HARMONICS, 1))
    return lightness * (1 + (-0.1340 * q + 0.0872 * K_BR) * 13 * np.sqrt(u * u + v * v))


def responses(planes: Array, opacity: Array, kernel: Kernel) -> tuple[Array, Array]:
    """The planes filtered wherever the kernel fits, and each response's weight."""
    height, width = (
        max(side - taps + 1, 0) for side, taps in zip(opacity.shape, np.shape(kernel), strict=True)
    )
    taps = [
        (kernel[y][x], np.s_[..., y : y + height, x : x + width]) for y, x in np.argwhere(kernel).tolist()
    ]
    # Summing differences from one tap makes a flat area exactly zero, whatever the rounding.
    first = planes[taps[0][1]]
    filtered = reduce(np.add, (weight * (planes[window] - first) for weight, window in taps[1:]))
    # A pair's weight is the product of its opacities. Larger kernels use the squared geometric mean to match.
    return filtered, reduce(np.multiply, (opacity[window] for _, window in taps)) ** (2 / len(taps))


def kernel_sums(planes: Array, opacity: Array, kernels: Iterable[Kernel]) -> Array:
    """DᵀD, with Dᵀd as a fourth column, from planes of RGB, F, Lab and L_VAC. D itself is never stacked."""
    sums = np.zeros((3, 4))
    for kernel in kernels:
        filtered, weights = responses(planes, opacity, kernel)
        d_rgb, d_feature, (dl, da, db, d_apparent) = np.split(filtered, [3, 6])
        distance = np.sqrt(np.square(d_feature).sum(axis=0))  # eq. 5
        order = np.where(d_apparent != 0, d_apparent, np.where(dl != 0, dl, da * da * da + db * db * db))
        rows = np.concatenate([d_rgb, [np.sign(order) * distance]], dtype=float)  # eq. 6, 7, 9
        sums += np.einsum("ihw,jhw->ij", rows[:3] * weights, rows)
    return sums


def normal_equations(rgb: Array, opacity: Array, features: str, secondary: str = "none") -> Array:
    """Steps 1 to 5 at one resolution, as `kernel_sums` gives them."""
    linear = srgb_to_linear(rgb)
    lab = np.stack(linear_to_lab(*linear))  # step 1
    modulus = amplitude(lab, opacity) if features == "am-fm" else 100  # step 2
    feature = [lab[0] / 100, lab[1] / modulus, lab[2] / modulus]  # eq. 3, 4
    planes = np.stack([*rgb, *feature, *lab, apparent_lightness(linear, lab[0])])

    sums = kernel_sums(planes, opacity, NEIGHBOURS)
    energy = np.trace(sums)
    for name, kernels in SECONDARY.items():
        if secondary in (name, "all"):
            # Each feature weighs as much as the neighbours do, so the scale of its kernels does not matter.
            added = kernel_sums(planes, opacity, kernels)
            sums += added * (energy / max(np.trace(added), 1e-30))
    return sums


def downsample(rgb: Array, opacity: Array) -> tuple[Array, Array]:
    """The next level of the pyramid: 2×2 means, weighted by opacity."""
    height, width = (length // 2 * 2 for length in opacity.shape)
    corners = [np.s_[..., down:height:2, across:width:2] for down in (0, 1) for across in (0, 1)]
    coverage: Array = np.sum([opacity[corner] for corner in corners], axis=0)
    return sum(rgb[corner] * opacity[corner] for corner in corners) / np.maximum(
        coverage, 1e-12
    ), coverage / 4


def mixing_weights(sums: Array) -> Array:
    """Eq. 10 by its KKT system. Where the picture leaves weights free, they stay nearest to luma's."""
    gram, moment = np.hsplit(sums / max(np.trace(sums), 1e-30), [3])
    kkt = np.block([[gram, np.ones((3, 1))], [np.ones((1, 3)), np.zeros((1, 1))]])
    residual = np.append(moment[:, 0] - gram @ REC_601, 0)
    change = np.linalg.lstsq(kkt, residual, rcond=SINGULAR)[0][:3]
    return REC_601 + change - change.mean()


def limit_clipping(weights: Array, sample: sampling.Sample) -> Array:
    """Blend the weights toward luma's until at most `MOST_CLIPPED` of the chroma leaves 0..1."""
    colours = sample.values.T.astype(float)
    luma, shift = weigh(REC_601, *colours), weigh((weights - REC_601).tolist(), *colours)
    headroom = np.where(shift > 0, 1 - luma, luma) / np.maximum(np.abs(shift), 1e-12)
    (share,) = sampling.quantiles(headroom, sample.weights * np.ptp(colours, axis=0), MOST_CLIPPED)
    return REC_601 + min(share, 1) * (weights - REC_601)


def fit(pictures: Iterable[CheckedImage], *, features: str, levels: int, secondary: str) -> Formula:
    """Sum the normal equations over all pictures and resolutions, and solve them once."""
    sums = []

    def observe(picture: CheckedImage) -> sampling.Sample:
        rgb, opacity = thumbnail(picture)
        for _ in range(levels):
            if opacity.any():
                sums.append(normal_equations(rgb, opacity, features, secondary))
                rgb, opacity = downsample(rgb, opacity)
        return sampling.pixels(picture, 4096)

    sample = sampling.pool(map(observe, pictures))
    if not sums or not len(sample.values):
        return Luminance()
    weights = limit_clipping(mixing_weights(np.sum(sums, axis=0)), sample)
    return unless_blank(Mix(triple(weights)), sample.values)  # eq. 8


METHOD = Method(
    name="cog",
    label="Optimised mix (COG)",
    summary="The channel mix that best keeps edges; bold, and may shift tones.",
    citation="C. T. Nguyen and J. P. Havlicek, Color to Grayscale Image Conversion Using Modulation Domain "
    "Quadratic Programming",
    parameters=(
        Parameter(
            name="features",
            label="Features",
            type=str,
            default="am-fm",
            choices=(("am-fm", "Local contrast (AM-FM)"), ("lab", "Lab only")),
            help="Measure colour differences against local contrast, or as they are, which is gentler.",
        ),
        Parameter(
            name="levels",
            label="Resolutions",
            type=int,
            default=1,
            limits=(1, 8),
            slider=(1, 8),
            help="How many resolutions, each half the last, count. More favours broad edges.",
        ),
        Parameter(
            name="secondary",
            label="Also match",
            type=str,
            default="none",
            choices=(
                ("none", "Nothing else"),
                ("variance", "Local variance"),
                ("mean", "Local mean"),
                ("edges", "Edges (Sobel)"),
                ("laplacian", "Laplacian"),
                ("all", "All four"),
            ),
            help="The paper's secondary features, matched beside the differences of neighbouring pixels.",
        ),
    ),
    _fit=fit,
)
