package main

import (
	"strings"

	"github.com/spf13/cobra"

	"testbedd/internal/config"
)

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "testbedd",
		Short: "Run a harvest-then-transmit bench and compare it with the offline optimum",
		Long: `testbedd runs an RF-powered node's harvest-then-transmit schedule, on a bench,
in simulation or on a recorded trace. It reports how much data the schedule
delivered, how much the model predicted, and how much was possible.`,
		Example: `  testbedd demo
  testbedd replay field.csv --config paper
  testbedd run --config bench.yaml --duration 10min`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlagError)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)

	flags := root.PersistentFlags()
	flags.StringVarP(&a.configName, "config", "c", "",
		"config `FILE`, or an embedded one: "+strings.Join(config.Names(), ", "))
	flags.StringArrayVar(&a.sets, "set", nil, "override a config key, as `key=value` (repeatable)")
	flags.StringVar(&a.state, "state", "", "`DIR` of the run store (default $STATE_DIRECTORY, else your state folder)")
	flags.BoolVar(&a.json, "json", false, "print the result as JSON")
	a.nest(root,
		a.demoCommand(), a.runCommand(), a.replayCommand(), a.optimumCommand(), a.recordCommand(),
		a.doctorCommand(), a.parkCommand(), a.serveCommand(), a.syncCommand(),
		a.nest(a.traceCommand(), a.traceInfoCommand(), a.traceConvertCommand(), a.traceGenerateCommand()),
		a.nest(a.calibrateCommand(), a.calibrateZeroCommand(), a.calibrateSensorCommand(), a.calibrateLinkCommand()),
		a.nest(a.runsCommand(), a.runsListCommand(), a.runsShowCommand(), a.runsExportCommand(), a.runsReportCommand(), a.runsDeleteCommand()),
		a.nest(a.sweepCommand(), a.sweepPaperCommand()),
	)
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args, help.Example = knownTopic, "  testbedd help runs export"
	}
	return root
}

// nest adds commands to their parent, and returns it.
func (a *app) nest(parent *cobra.Command, commands ...*cobra.Command) *cobra.Command {
	for _, cmd := range commands {
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				a.started = true
				return run(cmd, args)
			}
		} else {
			// Without this, cobra answers a mistyped subcommand with help and success.
			cmd.Args = noSubcommand
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
		parent.AddCommand(cmd)
	}
	return parent
}
