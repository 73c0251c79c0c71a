package scheduler

// The ends of a queue hold up to endSteps steps together, and spill to
// keptSteps each.
const (
	endSteps  = 96
	keptSteps = 24
)

// stepQueue is a double-ended priority queue. Nearly all of the solver's work is
// at the two extremes, so those lie in one short sorted array, and only the
// steps between them in a heap.
type stepQueue struct {
	// ends[from:gap] are below the heap, and ends[gap:to] above it.
	ends          [4 * endSteps]step
	from, gap, to int
	middle        intervalHeap
}

func (q *stepQueue) len() int { return q.to - q.from + len(q.middle) }

// lowest and highest need a queue that is not empty, and must be called before
// dropLowest and dropHighest.
func (q *stepQueue) lowest() *step {
	if q.from == q.gap && len(q.middle) > 0 {
		q.pushLowest(q.middle.popLowest())
	}
	return &q.ends[q.from]
}

func (q *stepQueue) highest() *step {
	if q.to == q.gap && len(q.middle) > 0 {
		q.pushHighest(q.middle.popHighest())
	}
	return &q.ends[q.to-1]
}

func (q *stepQueue) dropLowest() {
	q.from++
	q.gap = max(q.gap, q.from)
}

func (q *stepQueue) dropHighest() {
	q.to--
	q.gap = min(q.gap, q.to)
}

// pushLowest adds a step that is not above any other.
func (q *stepQueue) pushLowest(s step) {
	q.makeRoom()
	q.from--
	q.ends[q.from] = s
}

// pushHighest adds a step that is not below any other.
func (q *stepQueue) pushHighest(s step) {
	q.makeRoom()
	q.ends[q.to] = s
	q.to++
}

func (q *stepQueue) push(s step) {
	q.makeRoom()
	switch heaped := len(q.middle) > 0; {
	case heaped && s.below(q.middle.lowest().height), !heaped && q.from < q.gap && s.below(q.ends[q.gap-1].height):
		i := q.from
		for ; i < q.gap && q.ends[i].below(s.height); i++ {
			q.ends[i-1] = q.ends[i]
		}
		q.ends[i-1] = s
		q.from--
	case heaped && s.below(q.middle.highest().height):
		q.middle.push(s)
	default:
		i := q.to
		for ; i > q.gap && s.below(q.ends[i-1].height); i-- {
			q.ends[i] = q.ends[i-1]
		}
		q.ends[i] = s
		q.to++
	}
}

// makeRoom leaves a free place on both sides of the ends.
func (q *stepQueue) makeRoom() {
	if q.from == 0 || q.to == len(q.ends) || q.to-q.from >= endSteps {
		q.recentre()
	}
}

func (q *stepQueue) recentre() {
	if q.to-q.from >= endSteps {
		if len(q.middle) == 0 {
			q.gap = (q.from + q.to) / 2
		}
		low, high := min(q.from+keptSteps, q.gap), max(q.to-keptSteps, q.gap)
		for _, s := range q.ends[low:high] {
			q.middle.push(s)
		}
		q.gap, q.to = low, low+copy(q.ends[low:], q.ends[high:q.to])
	}
	from := (len(q.ends) - (q.to - q.from)) / 2
	q.to = from + copy(q.ends[from:], q.ends[q.from:q.to])
	q.from, q.gap = from, q.gap+from-q.from
}

// drain empties the queue and appends its steps to out, in no order.
func (q *stepQueue) drain(out []step) []step {
	out = append(append(out, q.ends[q.from:q.to]...), q.middle...)
	q.gap, q.to, q.middle = q.from, q.from, q.middle[:0]
	return out
}
