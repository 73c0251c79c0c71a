# Runs each line from the host as a command, and follows its output with its exit code.
stty -echo -onlcr
echo "<<exit 0>>"
while read -r line; do
	eval "$line" </dev/null 2>&1
	echo "<<exit $?>>"
done
