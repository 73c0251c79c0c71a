package main

// board is a dashboard, apart from its query language.
type board struct {
	name, title, description string
	// filters are the tags that the user can narrow by. Each gets a variable.
	filters []string
	// single is the filter, if any, that takes exactly one value.
	single string
	panels []panel
}

// panel is one view of one query. A row is 24 wide.
type panel struct {
	title, description string
	view               view
	unit               string
	width, height      uint32
	query              query
}

type view int

const (
	chart view = iota
	bars
	grid
)

const (
	shareMeaning = "Delivered bits over the optimum, or predicted bits where no receiver listens, " +
		"for the latest run. While a run lasts, its optimum is the one so far."
	basisMeaning = "basis says whether delivered bits are measured or simulated, or that there is only the model. " +
		"Optimum and predicted are always modelled. optimum_estimated means that part of the harvest was not observed. " +
		"Every figure rests on a harvest multiplied by harvest_scale. An empty cell was not observed."
	figuresMeaning = "Optimum and predicted are modelled. Sent and delivered appear only where they were observed: " +
		"the table of latest runs gives their basis."
	harvestMeaning = "The mean of the samples that were observed, multiplied by harvest_scale."
)

var (
	totals = []string{"optimum_bits", "predicted_bits", "sent_bits", "delivered_bits"}
	rates  = []string{"optimum_bps", "predicted_bps", "sent_bps", "delivered_bps"}
	// standing puts a run's figures beside what they rest on.
	standing = append([]string{"ratio", "basis", "optimum_estimated", "harvest_scale"}, totals...)

	// Grouping by source keeps a replay from being averaged into a live run.
	byPolicy = []string{"policy", "source"}
	byBench  = []string{"bench", "policy", "source"}
	byRun    = []string{"bench", "policy", "source", "run"}

	finishedRuns = panel{"Finished runs", basisMeaning, grid, "", 24, 9,
		query{finished, "run", append([]string{"status", "duration_s", "harvested_j", "harvest_basis"}, standing...), byRun}}
	events = panel{"Events", "Device faults, recoveries and warnings, newest first.", grid, "", 24, 8,
		query{listed, "event", []string{"kind", "device", "message"}, byRun}}
)

var oneBench = board{
	name: "bench", title: "One bench against its optimum",
	description: "What one bench harvests and delivers, beside the most that any schedule could have sent.",
	filters:     []string{"bench", "policy", "source", "run"}, single: "bench",
	panels: []panel{
		{"Share of the optimum", shareMeaning, bars, "percentunit", 8, 6, query{latest, "throughput", []string{"ratio"}, byPolicy}},
		{"Latest runs", basisMeaning, grid, "", 16, 6, query{latest, "throughput", standing, byPolicy}},
		{"Running totals", "Each run starts from zero. " + figuresMeaning, chart, "si:bit", 12, 9,
			query{lastPerWindow, "throughput", totals, byPolicy}},
		{"Throughput", figuresMeaning, chart, "bps", 12, 9, query{meanPerWindow, "throughput", rates, byPolicy}},
		{"Harvest and dam height", harvestMeaning + " The policy sends while the harvest is below its dam.", chart, "watt", 16, 8,
			query{meanPerWindow, "harvest", []string{"power_w", "dam_w"}, byPolicy}},
		{"Where the harvest comes from", "Measured, simulated, or recorded in a trace.", grid, "", 8, 8,
			query{latest, "harvest", []string{"harvest_basis", "harvest_scale"}, byPolicy}},
		{"Stored energy", "The ledger: harvest gained, less the radio's modelled draw.", chart, "joule", 12, 7,
			query{meanPerWindow, "harvest", []string{"stored_j"}, byPolicy}},
		{"Time spent sending", "The share of time with the antenna on the radio.", chart, "percentunit", 12, 7,
			query{meanPerWindow, "harvest", []string{"send_share"}, byPolicy}},
		finishedRuns,
		events,
	},
}

var allBenches = board{
	name: "fleet", title: "All benches side by side",
	description: "Every bench that writes to this database, each against its own optimum.",
	filters:     []string{"bench", "policy", "source"},
	panels: []panel{
		{"Share of the optimum", shareMeaning, bars, "percentunit", 8, 9, query{latest, "throughput", []string{"ratio"}, byBench}},
		{"Latest runs", basisMeaning, grid, "", 16, 9, query{latest, "throughput", standing, byBench}},
		{"Share of the optimum over time", "Each run starts afresh. The table of latest runs gives the basis.", chart, "percentunit", 12, 8,
			query{lastPerWindow, "throughput", []string{"ratio"}, byBench}},
		{"Harvest", harvestMeaning, chart, "watt", 12, 8, query{meanPerWindow, "harvest", []string{"power_w"}, byBench}},
		{"Predicted throughput", "Modelled.", chart, "bps", 12, 8, query{meanPerWindow, "throughput", []string{"predicted_bps"}, byBench}},
		{"Delivered throughput", "Only benches with a receiver appear. The table of latest runs gives the basis.", chart, "bps", 12, 8,
			query{meanPerWindow, "throughput", []string{"delivered_bps"}, byBench}},
		finishedRuns,
		events,
	},
}
