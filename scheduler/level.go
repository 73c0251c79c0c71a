package scheduler

// height is a dam height with the mean draw of a node that is below it. The
// draw tells heights apart where the link shares time between two points, or
// between its lean point and silence, at one and the same dam.
type height struct {
	damW float64
	// drawW is negative until it is needed. That also sorts a slot first among
	// the steps at its dam, which is where it belongs.
	drawW float64
}

func (h height) below(other height) bool {
	return h.damW < other.damW || h.damW == other.damW && h.drawW < other.drawW
}

// piece gives the store's level as gainJ − sendS·draw.
type piece struct{ gainJ, sendS float64 }

func (p piece) levelJ(drawW float64) float64 { return p.gainJ - p.sendS*drawW }
func (p piece) plus(q piece) piece           { return piece{p.gainJ + q.gainJ, p.sendS + q.sendS} }
func (p piece) minus(q piece) piece          { return piece{p.gainJ - q.gainJ, p.sendS - q.sendS} }

// step is a height at which the level changes its form: the piece above it is
// the piece below it plus change.
type step struct {
	height
	change piece
}

// levelCurve is the solver's forward pass: the store's level after the slots so
// far, as a function of the present dam. It falls as the dam rises.
type levelCurve struct {
	link        *Link
	limitJ      float64
	steps       stepQueue
	bottom, top piece // below and above all steps
	// bits is what was sent before the top piece's sendS. The optimum so far
	// follows from it, because bits + price·level has no jump at any step.
	// It is kept only while counting.
	bits     float64
	counting bool
}

// newLevelCurve starts the curve of a number of slots, which is zero if not known.
func newLevelCurve(s Setup, slots int) *levelCurve {
	start := piece{gainJ: s.startJ()}
	return &levelCurve{link: s.Link, limitJ: s.limitJ(), steps: stepQueue{most: slots}, bottom: start, top: start}
}

// add appends a slot. After it the store is full for dams up to lowW, and empty
// for dams from highW on.
func (c *levelCurve) add(powerW, forS float64) (lowW, highW float64) {
	slot := step{height{powerW, -1}, piece{-powerW * forS, forS}}
	c.steps.push(slot)
	c.top.sendS += forS
	c.bottom.gainJ += powerW * forS
	highW = c.clipEmpty()
	if c.bottom.gainJ > c.limitJ {
		lowW = min(c.clipFull(), highW)
	}
	return lowW, highW
}

// drawAt fills in a height's draw.
func (c *levelCurve) drawAt(s *height) float64 {
	if s.drawW < 0 {
		s.drawW = 0
		if s.damW > 0 {
			s.drawW = c.link.Best(s.damW).DrawW
		}
	}
	return s.drawW
}

// overJ has the sign of a piece's level at a height, less levelJ. A rough draw
// mostly settles that, and spares the exact one.
func (c *levelCurve) overJ(p piece, s *height, levelJ float64) float64 {
	if link := c.link; s.drawW < 0 && link.shannon != nil && s.damW > 0 && s.damW < link.topDamW && !c.counting {
		lowW, highW, ok := link.shannon.bracket(s.damW)
		if a, b := p.levelJ(lowW)-levelJ, p.levelJ(highW)-levelJ; ok && (a > 0 && b > 0 || a < 0 && b < 0) {
			return a
		}
	}
	return p.levelJ(c.drawAt(s)) - levelJ
}

// clipEmpty cuts the curve off at zero, and returns the dam at which it gets there.
func (c *levelCurve) clipEmpty() float64 {
	p, at := c.top, height{inf, c.link.top.DrawW}
	if p.levelJ(at.drawW) >= 0 {
		return inf
	}
	for {
		s := c.steps.highest()
		if c.overJ(p, &s.height, 0) > 0 {
			at = c.crossing(p, 0, s.height, at)
			break
		}
		if c.counting {
			c.bits += c.jumpBits(*s)
		}
		at, p = s.height, p.minus(s.change)
		if c.steps.dropHighest(); c.steps.len() == 0 {
			p = c.bottom // the same, without the roundings
			break
		}
		if c.overJ(p, &at, 0) >= 0 {
			break
		}
	}
	clip := step{at, piece{}.minus(p)}
	if c.counting {
		c.bits -= c.jumpBits(clip)
	}
	c.steps.pushHighest(clip)
	c.top = piece{}
	return at.damW
}

// clipFull cuts the curve off at the store's size, and returns the dam at which
// it leaves that.
func (c *levelCurve) clipFull() float64 {
	p, at := c.bottom, height{}
	for {
		s := c.steps.lowest()
		if c.overJ(p, &s.height, c.limitJ) < 0 {
			at = c.crossing(p, c.limitJ, at, s.height)
			break
		}
		at, p = s.height, p.plus(s.change)
		if c.steps.dropLowest(); c.steps.len() == 0 {
			p = c.top
			break
		}
		if c.overJ(p, &at, c.limitJ) <= 0 {
			break
		}
	}
	c.bottom = piece{gainJ: c.limitJ}
	c.steps.pushLowest(step{at, p.minus(c.bottom)})
	return at.damW
}

// crossing is the height between floor and ceiling at which a piece has the given level.
func (c *levelCurve) crossing(p piece, levelJ float64, floor, ceiling height) height {
	drawW := (p.gainJ - levelJ) / p.sendS
	switch {
	case !(drawW > max(floor.drawW, 0)):
		return floor
	case drawW >= ceiling.drawW && ceiling.drawW >= 0 && ceiling.damW < inf:
		return ceiling
	case drawW >= c.link.top.DrawW:
		return height{min(max(floor.damW, c.link.topDamW), ceiling.damW), c.link.top.DrawW}
	}
	return height{min(max(c.link.damFor(drawW), floor.damW), ceiling.damW), drawW}
}

// jumpBits is how many more bits the piece below a step has sent than the one
// above it, apart from those of its sendS.
func (c *levelCurve) jumpBits(s step) float64 {
	return c.link.price(s.height) * (s.change.gainJ + s.change.sendS*s.damW)
}

// optimumBits is the most that the slots so far allow.
func (c *levelCurve) optimumBits() float64 { return c.bits + c.top.sendS*c.link.top.RateBps }
