package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// noArgs is the rule of a command that takes only flags.
func noArgs(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	return fmt.Errorf("%q is neither a flag nor a flag's value; this command takes only flags, with values such as 5min written as one word", args[0])
}

// noSubcommand refuses a word that is none of a command's subcommands.
func noSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	return fmt.Errorf("unknown command %q for %q; use %s", args[0], cmd.CommandPath(), strings.Join(names, ", "))
}

// knownTopic refuses help on a command that does not exist.
func knownTopic(help *cobra.Command, args []string) error {
	cmd, rest, err := help.Root().Find(args)
	if err != nil || !cmd.HasSubCommands() {
		return err
	}
	return noSubcommand(cmd, rest)
}

// explainFlagError rewords the flag parser's errors that give no remedy.
func explainFlagError(cmd *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok && errors.As(err, new(*strconv.NumError)) {
		want := "a plain number"
		switch kind := bad.GetFlag().Value.Type(); {
		case kind == "bool":
			want = "the flag alone"
		case strings.Contains(kind, "int"):
			want = "a whole number"
		}
		return fmt.Errorf("--%s: cannot read %q; write %s", bad.GetFlag().Name, bad.GetValue(), want)
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if name, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "="); cmd.Flags().Lookup(name) != nil {
			return fmt.Errorf("-%s takes two dashes; write --%[1]s", name)
		}
	}
	return err
}
