package sim

import "time"

// ReplyLatency is how long a simulated radio thinks before it acts on a command.
const ReplyLatency = time.Millisecond
