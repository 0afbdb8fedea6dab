package backtest

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/novate-fx/novate/spec"
)

// The page, in pixels. Each currency has a cell, and its frame is inside that.
const (
	columns, cellWidth, cellHeight = 3, 420, 190
	frameWidth, frameHeight        = 356, 128
	border, headingHeight          = 24, 104
)

const style = `text{font:11px system-ui,sans-serif;fill:#59636e}
.title{font-size:21px;font-weight:600;fill:#1f2328}.lead{font-size:13px}.name{font-size:14px;font-weight:600;fill:#1f2328}
.end{text-anchor:end}.middle{text-anchor:middle}.low{fill:#cf222e;font-weight:600}
.grid{stroke:#e4e8ec}.band{fill:#d6e7f8;stroke:#6ea3d8;stroke-width:.6}
.move{fill:none;stroke:#33404d;stroke-width:.5;stroke-linejoin:round}.breach{fill:#cf222e;stroke:#fff;stroke-width:.6}`

type canvas struct{ bytes.Buffer }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func (c *canvas) text(x, y float64, class, words string) {
	c.add(`<text x="%.1f" y="%.1f" class="%s">%s</text>`, x, y, class, html.EscapeString(words))
}

// SVG draws each currency's moves inside the band that margin covered, and marks the breaches.
func (r *Report) SVG() []byte {
	width, height := 2*border+columns*cellWidth, headingHeight+(len(r.Currencies)+columns-1)/columns*cellHeight+border/2
	var c canvas
	c.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`, width, height)
	c.add(`<title>Back-test of core margin</title><style>%s</style><rect width="100%%" height="100%%" fill="#fff"/>`, style)
	r.drawHeading(&c)
	first, last := r.span()
	for i, result := range r.Currencies {
		c.add(`<g transform="translate(%d %d)">`, border+40+i%columns*cellWidth, headingHeight+26+i/columns*cellHeight)
		newFrame(first, last, result.days).draw(&c, result)
		c.add(`</g>`)
	}
	c.add(`</svg>`)
	return c.Bytes()
}

func (r *Report) drawHeading(c *canvas) {
	c.text(border, 38, "title", fmt.Sprintf("Core margin covered %.2f%% of %d-day moves", 100*r.Coverage, r.HoldingDays))
	c.text(border, 60, "lead", fmt.Sprintf("%s to %s, long and short against USD: %d breaches in %d tests. The target is %.1f%%. Kupiec test: %s.",
		r.From, r.To, r.Breaches, r.Tests, 100*r.Target, r.Kupiec.Verdict))
	c.add(`<g transform="translate(%d 82)"><rect class="band" y="-9" width="22" height="11"/>`, border)
	c.add(`<path class="move" d="M330 -3l4 -6 4 11 4 -9 4 6 4 -4"/><circle class="breach" cx="640" cy="-4" r="3.5"/>`)
	c.text(28, 0, "", "margin: for a short above, for a long below")
	c.text(356, 0, "", "the currency's move over the days that followed")
	c.text(650, 0, "", "breach (on the edge if off the scale)")
	c.add(`</g>`)
}

func (r *Report) span() (first, last spec.Date) {
	first = r.To
	for _, result := range r.Currencies {
		first, last = min(first, result.days[0].date), max(last, result.days[len(result.days)-1].date)
	}
	return first, max(last, first+1)
}

// frame is one currency's axes. Moves from -reach to reach are on the scale.
type frame struct {
	first, last spec.Date
	reach       float64
}

// newFrame leaves the wildest days off the scale, so that one crisis does not flatten the rest.
func newFrame(first, last spec.Date, days []outcome) frame {
	sizes := make([]float64, len(days))
	for i, day := range days {
		sizes[i] = max(day.long, day.short, math.Abs(day.gain))
	}
	slices.Sort(sizes)
	const step = 0.02
	return frame{first, last, step * (1 + math.Floor(1.15*sizes[len(sizes)*99/100]/step))}
}

func (f frame) x(date spec.Date) float64 {
	return frameWidth * float64(date-f.first) / float64(f.last-f.first)
}

func (f frame) y(move float64) float64 { return frameHeight / 2 * (1 - min(max(move/f.reach, -1), 1)) }

func (f frame) draw(c *canvas, result Result) {
	class := "end"
	if result.Coverage < target {
		class = "end low"
	}
	c.text(0, -9, "name", string(result.Currency))
	c.text(frameWidth, -9, class, fmt.Sprintf("%.2f%% covered, %d breached", 100*result.Coverage, result.Breaches))
	f.drawAxes(c)
	var band, moves bytes.Buffer
	for _, day := range result.days {
		fmt.Fprintf(&band, "%.1f,%.1f ", f.x(day.date), f.y(day.short))
		fmt.Fprintf(&moves, "%.1f,%.1f ", f.x(day.date), f.y(day.gain))
	}
	for _, day := range slices.Backward(result.days) {
		fmt.Fprintf(&band, "%.1f,%.1f ", f.x(day.date), f.y(-day.long))
	}
	c.add(`<polygon class="band" points="%s"/><polyline class="move" points="%s"/>`, &band, &moves)
	for _, day := range result.days {
		if b, breached := day.breach(); breached {
			c.add(`<circle class="breach" cx="%.1f" cy="%.1f" r="2.8"><title>%s, %s: lost %.2f%% on margin of %.2f%%</title></circle>`,
				f.x(day.date), f.y(day.gain), b.Date, b.Holding, 100*b.Loss, 100*b.Margin)
		}
	}
}

func (f frame) drawAxes(c *canvas) {
	for _, part := range [...]float64{-1, -0.5, 0, 0.5, 1} {
		y := f.y(part * f.reach)
		c.add(`<path class="grid" d="M0 %.1fh%d"/>`, y, frameWidth)
		c.text(-6, y+4, "end", fmt.Sprintf("%.0f%%", 100*part*f.reach))
	}
	const mostTicks = 6
	years := f.last.Year() - f.first.Year()
	if years < 2 {
		c.text(0, frameHeight+15, "", f.first.String())
		c.text(frameWidth, frameHeight+15, "end", f.last.String())
		return
	}
	for year := f.first.Year() + 1; year <= f.last.Year(); year += 1 + years/mostTicks {
		x := f.x(spec.NewDate(year, time.January, 1))
		c.add(`<path class="grid" d="M%.1f 0v%d"/>`, x, frameHeight+3)
		c.text(x, frameHeight+15, "middle", strconv.Itoa(year))
	}
}
