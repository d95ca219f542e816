package formats

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// chooseColumns resolves a flag's names, numbers and ranges to column indexes.
func chooseColumns(columns []column, flag, choice string) ([]int, error) {
	if choice == "" {
		return nil, nil
	}
	if found := findNamed(columns, choice); found != nil {
		return found, nil // a name may itself hold a comma
	}
	var chosen []int
	for item := range strings.SplitSeq(choice, ",") {
		found := findNamed(columns, item)
		if found == nil {
			found = findRange(columns, item)
		}
		if found == nil {
			names := make([]string, len(columns))
			for i, c := range columns {
				names[i] = c.name
			}
			return nil, fmt.Errorf("no column %s among %s; give %s a name, or a number from 1 to %d", excerpt(item), listed(names), flag, len(columns))
		}
		chosen = append(chosen, found...)
	}
	seen := make([]bool, len(columns))
	return slices.DeleteFunc(chosen, func(i int) (again bool) {
		again, seen[i] = seen[i], true
		return again
	}), nil
}

// findNamed prefers the exact name. A number is always a position, and the name of a JSON object means all its members.
func findNamed(columns []column, name string) (found []int) {
	name = strings.TrimSpace(name)
	if position, err := strconv.Atoi(name); err == nil {
		if position < 1 || position > len(columns) {
			return nil
		}
		return []int{position - 1}
	}
	for _, matches := range []func(column) bool{
		func(c column) bool { return c.name == name },
		func(c column) bool { return strings.EqualFold(c.name, name) },
		func(c column) bool { return strings.EqualFold(c.label(), name) },
	} {
		if i := slices.IndexFunc(columns, matches); i >= 0 {
			return []int{i}
		}
	}
	for i, c := range columns {
		if strings.HasPrefix(c.name, name+".") {
			found = append(found, i)
		}
	}
	return found
}

// findRange reads 2-5 or x1-x9.
func findRange(columns []column, item string) (found []int) {
	from, to, _ := strings.Cut(item, "-")
	first, last := findNamed(columns, from), findNamed(columns, to)
	if from == "" || to == "" || first == nil || last == nil {
		return nil
	}
	for i := first[0]; i <= last[0]; i++ {
		found = append(found, i)
	}
	return found
}
