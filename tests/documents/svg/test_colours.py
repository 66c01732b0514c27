"""Every place where an SVG can name a colour, and every way to spell one."""

import re
from urllib.parse import quote

import numpy as np
import pytest
from lxml import etree

from decolor_files.documents.recipe import Recipe
from documents.svg_helper import (
    BOX,
    ITS_GRAY,
    ORANGE,
    address,
    convert,
    drawn,
    html,
    luma,
    opened,
    picture,
    svg,
)

RECT = f'<rect {BOX} fill="{ORANGE}"/>'


def filtered(steps, fill="#777", space="sRGB"):
    return (
        f'<filter id="f" color-interpolation-filters="{space}">{steps}</filter>'
        f'<rect {BOX} fill="{fill}" filter="url(#f)"/>'
    )


def curves(*attributes):
    functions = "".join(f"<feFunc{name} {each}/>" for name, each in zip("RGB", attributes, strict=False))
    return f"<feComponentTransfer>{functions}</feComponentTransfer>"


DRAWN = {
    "attribute": RECT,
    "stroke": f'<path d="M0 20h40" stroke-width="20" stroke="{ORANGE}"/>',
    "style": f'<rect {BOX} fill="blue" style="opacity:1; fill : {ORANGE} /* orange */"/>',
    "sheet": f'<style><![CDATA[g > .a, #b {{ fill: {ORANGE} }}]]></style><g><rect class="a" {BOX}/></g>',
    "important": f'<style>rect{{fill:{ORANGE}!important}}</style><rect {BOX} style="fill:{ORANGE}"/>',
    "selector": f'<style>[fill="red"]{{opacity:0}}</style>{RECT}<rect {BOX} fill="red"/>',
    "currentColor": f'<g color="{ORANGE}"><rect {BOX} fill="currentColor"/></g>',
    "fallback": f'<rect {BOX} fill="url(#missing) {ORANGE}"/>',
    "gradient": f'<linearGradient id="g"><stop stop-color="{ORANGE}"/>'
    '<stop offset="1" style="stop-color:blue"/>'
    f'</linearGradient><radialGradient id="h" href="#g"/><rect {BOX} fill="url(#h)"/>',
    "pattern": f'<pattern id="p" width="1" height="1">{RECT}</pattern><rect {BOX} fill="url(#p)"/>',
    "marker": f'<marker id="m" markerWidth="40" markerHeight="40">{RECT}</marker>'
    '<path d="M0 0h9" marker-start="url(#m)" stroke="red"/>',
    "symbol": f'<symbol id="s"><rect {BOX}/></symbol><use xlink:href="#s" fill="{ORANGE}"/>',
    "flood": filtered(f'<feFlood flood-color="{ORANGE}"/>'),
    "shadow": filtered(f'<feDropShadow dx="-2" dy="-2" stdDeviation="0" flood-color="{ORANGE}"/>').replace(
        "<rect", '<rect x="9"'
    ),
    "shadow function": f'<rect width="9" height="9" style="filter:drop-shadow(4px 4px 0 {ORANGE})"/>',
    "light": filtered(
        f'<feDiffuseLighting lighting-color="{ORANGE}"><feDistantLight elevation="90"/></feDiffuseLighting>'
    ),
    "matrix": filtered('<feColorMatrix values="0 0 0 0 1  0 0 0 0 .4  0 0 0 0 0  0 0 0 1 0"/>'),
    "linear matrix": filtered(
        '<feColorMatrix values="0 0 0 0 1, 0 0 0 0 .13, 0 0 0 0 0, 0 0 0 1 0"/>', space="linearRGB"
    ),
    "tint": filtered('<feColorMatrix values="1 0 0 0 0  0 .4 0 0 0  0 0 0 0 0  0 0 0 1 0"/>'),
    "duotone": filtered(
        curves('type="table" tableValues=".9 1"', 'type="linear" slope=".5"', 'type="gamma" exponent="3"')
    ),
    "steps": filtered(curves(*(f'type="discrete" tableValues="{each}"' for each in ("1 0", ".4 0", "0 1")))),
    "filter picture": filtered(f'<feImage href="{picture()}"/>'),
    **{kind: f'<image {BOX} xlink:href="{picture(kind)}"/>' for kind in ("PNG", "JPEG", "GIF", "WEBP")},
    "palette": f'<image {BOX} href="{picture(mode="P")}"/>',
    "wrapped": f'<image {BOX} href="{picture().replace("AAA", "A&#10;AA")}"/>',
    "inner file": f'<image {BOX} href="{address("image/svg+xml", svg(RECT))}"/>',
    "escaped inner file": f'<image {BOX} href="data:image/svg+xml;utf8,{quote(svg(RECT))}"/>',
}


def outline(data):
    return [(each.tag, each.tail) for each in etree.fromstring(data).iter()]


@pytest.mark.parametrize("name", DRAWN)
def test_what_is_drawn_gets_the_gray_of_the_map(name):
    data = svg(DRAWN[name])
    gray, notes = convert(data)
    before, after = drawn(data), drawn(gray)
    assert np.ptp(before, axis=2).max() > 50
    assert np.ptp(after, axis=2).max() <= 1
    assert np.abs(after[..., 1] - luma(before)).mean() < 2
    assert (outline(gray), notes) == (outline(data), [])


@pytest.mark.parametrize(
    "body",
    [
        filtered('<feTurbulence baseFrequency=".2"/><feGaussianBlur stdDeviation=".1"/>'),
        filtered(curves('type="linear" slope="2"')),
        f'<rect {BOX} fill="#777" style="filter: sepia(1) !important"/>',
    ],
)
def test_filters_that_make_colour_out_of_gray(body):
    gray, _ = convert(svg(body))
    assert np.ptp(drawn(svg(body)), axis=2).max() > 30
    assert np.ptp(drawn(gray), axis=2).max() <= 1
    assert outline(gray) == outline(svg(body))
    assert convert(gray)[0] == gray


def test_channels_that_move_pixels_are_not_colours():
    steps = (
        '<feFlood flood-color="#f08" result="by"/>'
        '<feDisplacementMap in="SourceGraphic" in2="by" scale="20" '
        'xChannelSelector="R" yChannelSelector="G"/>'
    )
    assert np.array_equal(drawn(convert(svg(filtered(steps)))[0]), drawn(svg(filtered(steps))))


@pytest.mark.parametrize(
    ("spelling", "rgb"),
    [
        ("#F60", (255, 102, 0)),
        ("RebeccaPurple", (102, 51, 153)),
        (r"\72 ed", (255, 0, 0)),
        ("rgb(100%, 40%, 0%)", (255, 102, 0)),
        ("RGB(300 102 none)", (255, 102, 0)),
        ("hsl(24, 100%, 50%)", (255, 102, 0)),
        ("hsl(.5turn 100 25)", (0, 128, 128)),
        ("hwb(24 0% 0%)", (255, 102, 0)),
        # One colour in the examples of CSS Color 4
        ("lab(29.2345% 39.3825 20.0664)", (125, 35, 41)),
        ("lch(29.2345% 44.2 27)", (125, 35, 41)),
        ("oklab(40.101% 0.1147 0.0453)", (125, 35, 41)),
        ("oklch(40.101% 0.12332 21.555)", (125, 35, 41)),
        ("color(srgb 1 .4 0)", (255, 102, 0)),
        ("color(srgb-linear 1 .1329 0)", (255, 102, 0)),
        ("color(display-p3 .9175 .2003 .1386)", (255, 0, 0)),
        ("color(a98-rgb .8586 0 0)", (255, 0, 0)),
        ("color(prophoto-rgb .7022 .2757 .1036)", (255, 0, 0)),
        ("color(rec2020 .792 .231 .0738)", (255, 0, 0)),
        ("color(xyz .4124 .2126 .0193)", (255, 0, 0)),
        ("color(xyz-d50 .4361 .2225 .0139)", (255, 0, 0)),
        ("device-cmyk(0 .6 1 0)", (255, 102, 0)),
        ("#f60 icc-color(press, 0, .6, 1, 0)", (255, 102, 0)),
        ("LinkText", (0, 0, 238)),
    ],
)
def test_notations(spelling, rgb):
    data = svg(f'<rect {BOX} fill="{spelling}"/>')
    assert np.abs(opened(data).render(0, 4)[2, 2].astype(int) - rgb).max() <= 2
    assert np.abs(drawn(convert(data)[0]) - luma(rgb)).max() <= 1


@pytest.mark.parametrize(
    ("spelling", "gray"),
    [
        ("#f608", "#88888888"),
        ("rgba(255,102,0,.25)", "rgba(136,136,136,0.25)"),
        ("hsl(24 100% 50% / 50%)", "rgba(136,136,136,0.5)"),
        ("color-mix(in oklch, #f60 30%, white)", "color-mix(in oklch, #888888 30%, white)"),
        ("light-dark(#f60, rgb(0, 0, 255))", "light-dark(#888888, #1d1d1d)"),
        ("rgb(calc(200 + 55) 0 0)", "lab(from rgb(calc(200 + 55) 0 0) l 0 0)"),
        ("hsl(from red calc(h + 90) s l)", "lab(from hsl(from red calc(h + 90) s l) l 0 0)"),
        *((each, each) for each in ("none", "Gray", "#777", "transparent", "context-fill", "inherit", "#12")),
    ],
)
def test_how_a_gray_is_spelt(spelling, gray):
    done, _ = convert(svg(f'<rect fill="{spelling}"/>'))
    assert etree.fromstring(done)[0].get("fill") == gray
    assert convert(done)[0] == done


@pytest.mark.parametrize(
    "body",
    [
        '<style>:root{--a:@;--b:var(--a)} rect{fill:var(--b, @)}</style><rect style="--c: 1px solid @"/>',
        "<style>@property --a{syntax:'*';initial-value:@}</style>",
        "<style>@media print{@supports (fill:red){a:hover{stroke:@}}}@keyframes red{50%{fill:@}}</style>",
        "<style>g{fill:@;rect:nth-child(2n+1){stroke:@}}</style>",
        "<style>#fab, .red{font-family:Tan, 'Red Hat';animation:blue 1s;fill:@}</style>",
        "<style>:root{--font:Red Hat} text{font-family:var(--font);fill:@}</style>",
        "<style>a{;;color red;fill:@}} b{content:'open\n;stroke:@</style>",
        '<rect id="red" class="blue" data-color="red" stroke="@"><title>red #f00</title></rect>',
        '<rect><animate attributeName="fill" values="@; @;white" dur="1s"/>'
        '<set attributeName="stroke" to="@"/><set attributeName="class" to="red"/></rect>',
        '<solidColor solid-color="@"/><text text-decoration="underline @">red</text>',
        html('<p style="color:@;background:linear-gradient(@, #fff);border:1px solid @">red</p>'),
        html('<b style="box-shadow:0 0 2px @;text-shadow:0 0 @;outline-color:@;-webkit-text-stroke:1px @"/>'),
        html('<font color="@" face="Tan">a</font><table bgcolor="@" bordercolor="@"/>'),
    ],
)
def test_only_the_colours_change(body):
    def with_colour(colour):
        return svg(re.sub("@(?![a-z])", colour, body), root=f'style="background:{colour}"')

    assert convert(with_colour(ORANGE)) == (with_colour(ITS_GRAY), [])


def test_colours_made_of_variables():
    gray, _ = convert(
        svg(
            "<style>:root{--rgb:255,102,0;--h:24} .b{--h:240} rect{fill:hsl(var(--h) 100% 50%)}</style>"
            '<rect width="10" height="40"/><g class="b"><rect x="10" width="10" height="40"/></g>'
            '<path d="M20 0h20v40H20" style="fill:rgba(var(--rgb), var(--unset, 1))"/>'
        )
    )
    assert drawn(gray)[20, 5:30:10].tolist() == [[136] * 3, [29] * 3, [136] * 3]


def test_html_pictures_links_and_emoji():
    body = html(f'<img src="{picture()}"/><a href="x">a</a><i style="background:url({picture()})"/>')
    gray, notes = convert(svg(body + "<text>🍎</text><text>✓ é</text>"))
    pictures = re.findall(r"data:[^\")]*", gray.decode())
    assert [drawn(svg(f'<image {BOX} href="{each}"/>'))[9, 9].tolist() for each in pictures] == [
        [136] * 3
    ] * 2
    assert '<a href="x" style="color:#1b1b1b">' in gray.decode()
    assert '<text style="filter:grayscale(1)">🍎</text><text>✓' in gray.decode()
    assert notes == []


MASKED = f'<rect {BOX} fill="black" mask="url(#m)"/>'
GRADIENT = '<linearGradient id="g"><stop stop-color="lime"/><stop offset="1" class="a"/></linearGradient>'


@pytest.mark.parametrize(
    "mask",
    [
        f'<mask id="m"><rect {BOX} fill="lime"/></mask>',
        f'<mask id="m"><rect {BOX} style="fill: lime"/></mask>',
        f'<style>svg .a{{fill:lime}}</style><mask id="m"><rect {BOX} class="a"/></mask>',
        f'<g fill="lime"><mask id="m"><rect {BOX}/></mask></g>',
        f'<g color="lime"><mask id="m"><rect {BOX} fill="currentColor"/></mask></g>',
        f'<defs><rect id="r" {BOX} fill="lime"/></defs><mask id="m"><use href="#r"/></mask>',
        f"<style>.a{{stop-color:red}}.b{{fill:url(#g)}}</style>{GRADIENT}"
        f'<mask id="m"><rect {BOX} class="b"/></mask>',
        f'<mask id="m"><image {BOX} href="{picture(colour="lime")}"/></mask>',
        '<mask id="m">' + filtered('<feFlood flood-color="lime"/>') + "</mask>",
    ],
)
def test_a_mask_keeps_its_effect(mask):
    data = svg(mask + MASKED)
    gray, _ = convert(data)
    assert 60 < drawn(data).mean() < 200
    assert np.abs(drawn(gray) - drawn(data)).max() <= 2
    assert b"lime" not in gray


def test_a_class_in_a_mask_keeps_its_gray_outside():
    body = f'<style>.a{{fill:{ORANGE}}}</style><mask><rect class="a"/></mask><rect {BOX} class="a"/>'
    assert drawn(convert(svg(body))[0]).max() == 136


RED, GREEN = "#e00000", "#008a00"  # equally light
HALVES = '<rect width="20" height="40" {}/><rect x="20" width="20" height="40" {}/>'


@pytest.mark.parametrize(
    "body",
    [
        HALVES.format(f'fill="{RED}"', f'fill="{GREEN}"'),
        f"<style>:root{{--a:{RED}}} rect{{fill:var(--a)}}"
        f"rect:last-child{{--a:light-dark({GREEN},#000)}}</style>" + HALVES.format("", ""),
        f'<rect {BOX} fill="{RED}"/><text y="30" font-size="30" font-family="No" fill="{GREEN}">Hm</text>',
        html(f'<p style="background:{RED}"><b style="color:{GREEN}">Hmm</b></p>'),
        "<symbol>" + HALVES.format(f'fill="{RED}"', f'fill="{GREEN}"') + "</symbol>",
    ],
    ids=["fills", "variables", "text", "html", "unused symbols"],
)
def test_the_fit_sees_the_colours(body):
    gray, _ = convert(svg(body), Recipe())
    red, green = (int(each, 16) for each in re.findall(r"#(\w\w)\1\1", gray.decode()))
    assert abs(red - green) > 20


def test_the_fit_is_shown_the_paints_of_translucent_series_and_their_overlap():
    body = "".join(
        f'<rect x="{left}" y="5" width="20" height="20" fill="{colour}" opacity=".4"/>'
        for left, colour in ((2, RED), (16, GREEN))
    )
    (page,) = opened(svg(body)).pages()
    assert [bytes(each).hex() for each in page[300, [20, 200, 420, 700]]] == [
        "ffffff", RED[1:], "92935c", GREEN[1:],
    ]  # fmt: skip


def test_a_mask_in_linear_light_keeps_its_luminance():
    assert b"#979797" in convert(svg(f'<mask color-interpolation="linearRGB">{RECT}</mask>'))[0]


def test_pictures_in_lists():
    body = html(
        f"""<img srcset="{picture()} 1x, b.png 2x" style="background:image-set('{picture()}' 1x)"/>"""
    )
    gray, (note,) = convert(svg(f'{body}<image><set attributeName="href" to="{picture()}"/></image>'))
    assert (gray.count(b"data:image/png"), picture().encode() in gray, "b.png" in note) == (3, False, True)


def test_what_is_seen_decides():
    seen = HALVES.format(f'fill="{RED}"', f'fill="{GREEN}"')
    hidden = "".join(f'<rect {BOX} fill="{each}"/>' for each in ("teal", "#b0b", "olive"))
    assert np.array_equal(*(drawn(convert(svg(body), Recipe())[0]) for body in (seen, hidden + seen)))


def test_a_variable_in_a_style_does_not_hide_what_follows_it():
    page = opened(svg(f'<rect {BOX} style="--a:1; --ink:lime;fill:var(--ink)"/>')).render(0, 20)
    assert page[10, 10].tolist() == [0, 255, 0]
