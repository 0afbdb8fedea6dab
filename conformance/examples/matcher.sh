#!/bin/sh
# A matcher in little: it posts one FpML trade with curl, and waits for its outcome. It also needs jq.
#
#   NOVATE_URL=http://127.0.0.1:8080 NOVATE_TOKEN=SECRET sh matcher.sh trade.xml
set -eu

house() {
	path=$1
	shift
	curl --silent --show-error --fail-with-body --header "Authorization: Bearer $NOVATE_TOKEN" "$@" "$NOVATE_URL$path"
}

answer=$(mktemp)
trap 'rm -f "$answer"' EXIT

# A repeat books nothing, so it is safe to try again when the house is busy or away.
headers=$(house /v1/fpml --retry 3 --data-binary "@$1" --dump-header - --output "$answer") || { cat "$answer" >&2; exit 1; }
header() { printf '%s\n' "$headers" | tr -d '\r' | grep -i "^$1: " | cut -d " " -f 2-; }
status=$(header Novate-Status)
id=$(header Novate-Clearing-Id)
echo "$id $status"

# The outcome of a trade that waits for consent comes in the outbox. A real matcher stores its place there.
after=0
while [ "${status#PENDING}" != "$status" ]; do
	page=$(house "/v1/messages?after=$after&wait=30")
	after=$(printf '%s' "$page" | jq .next)
	outcome=$(printf '%s' "$page" | jq -r --arg id "$id" \
		'first(.messages[] | select(.clearing_id == $id) | .status // empty | select(startswith("PENDING") | not))')
	if [ -n "$outcome" ]; then
		status=$outcome
		echo "$id $status"
	fi
done

if [ "$status" = REJECTED ]; then
	sed -n 's|.*<description>\(.*\)</description>.*|\1|p' "$answer" >&2
	exit 1
fi
