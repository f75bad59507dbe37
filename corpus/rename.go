package corpus

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ReadNames reads the names of k clusters, for [sivf.Model.WithNames], from any table that has the columns cluster and name.
// Such is the list that sivf clusters writes. encoding is "" to detect it.
func ReadNames(path, encoding string, k int) (map[int]string, error) {
	var header []string
	names := map[int]string{}
	err := visitTable(path, encoding, &header, func(cells []string) error {
		find := func(wanted string) int {
			return slices.IndexFunc(header, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), wanted) })
		}
		numberAt, nameAt := find("cluster"), find("name")
		if numberAt < 0 || nameAt < 0 {
			return errors.New("this is no table with the columns cluster and name, as sivf clusters writes it")
		}
		written, name := strings.TrimSpace(cells[numberAt]), strings.TrimSpace(cells[nameAt])
		number, err := strconv.ParseFloat(written, 64) // pandas may have written 3 as 3.0.
		earlier, isRepeated := names[int(number)]
		switch {
		case written == "" && name == "":
			return nil
		case err != nil || number != math.Trunc(number) || number < 0 || number >= float64(k):
			return fmt.Errorf("there is no cluster %.40q: the model's are 0 to %d", written, k-1)
		case isRepeated && earlier != unescaped(name):
			return fmt.Errorf("cluster %d has been named %.40q already", int(number), earlier)
		}
		names[int(number)] = unescaped(name)
		return nil
	})
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("%s: it names no cluster", path)
	}
	if err != nil {
		return nil, err
	}
	return names, nil
}

// unescaped takes off the apostrophe that keeps a spreadsheet from running a name as a formula.
func unescaped(name string) string {
	if rest, found := strings.CutPrefix(name, "'"); found && strings.IndexAny(rest, "=+-@＝＋－＠") == 0 {
		return rest
	}
	return name
}
