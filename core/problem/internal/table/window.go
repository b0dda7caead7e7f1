package table

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/internal/text"
)

// A role says what a column of a [window] holds.
type role uint8

const (
	noNumbers role = iota
	input
	outcome
)

// A window holds the latest rows back until it is known which of them are
// summaries, and then hands the others on in order.
type window struct {
	roles []role
	rows  []heldRow
	// values has a row's worth for each of rows, with NaN where a cell holds no plain number.
	values []float64
	// release takes a measurement.
	release func(row *heldRow, values []float64) error

	// block describes the measurements since the last summary, and closed those before it.
	block, closed []moments
	// places holds the last decimal place of each column's first numbers.
	places []float64
	// tolerances is room for a comparison.
	tolerances []float64
	// measured counts the measurements, and blockRows those of the block. The last has lastLine and the tag previous.
	measured, blockRows, lastLine int
	previous                      tag
	// labels tells, for the labels seen, whether they are those of summaries.
	labels map[tag]bool
	// found holds the summaries, doubted the rows that may be, and notes the words below a summary.
	found, doubted, notes tally
}

// A heldRow is a row of a [window].
type heldRow struct {
	line    int
	tag     tag
	summary bool
	// detail is nil for a row of plain numbers.
	*detail
}

// A detail is what a held row has beside its numbers.
type detail struct {
	// err refuses the row, unless it is a summary or a note below one.
	err error
	// special lists the bounds, and the empty cells that mean a number.
	special []specialCell
	// record is the row as it was written, if it is still to be read.
	record *record
}

type specialCell struct {
	column int
	side   int8
	value  float64
}

// A tag is the first filled cell of a row, unless that ends in a digit as numbers and serial labels do.
type tag struct {
	column int
	word   string
}

func (t tag) resembles(o tag) bool { return t.column == o.column && (t.word == "") == (o.word == "") }

func (w *window) tagOf(row *record) tag {
	const longest = 60
	t := tag{column: slices.IndexFunc(row.cells, filled)}
	cell := row.cells[t.column]
	if cell[len(cell)-1]-'0' <= 9 {
		return t
	}
	if _, kind := parsePlain(cell); kind == notNumber {
		cell = cell[:min(len(cell), longest)]
		if last := len(w.rows) - 1; last >= 0 && w.rows[last].tag.word == string(cell) {
			t.word = w.rows[last].tag.word
		} else {
			t.word = string(cell)
		}
	}
	return t
}

func newWindow(roles []role, release func(*heldRow, []float64) error) *window {
	n := len(roles)
	return &window{
		roles: roles, release: release, block: make([]moments, n), closed: make([]moments, n),
		places: slices.Repeat([]float64{1}, n), tolerances: make([]float64, n), labels: map[tag]bool{},
	}
}

const (
	// windowRows and windowValues bound a window. In a longer table, a subtotal needs a label.
	windowRows, windowValues = 1024, 1 << 15
	// footerRows is the most rows that the summaries and notes at the end may take.
	footerRows = 40
)

func (w *window) at(i int) []float64 { return w.values[i*len(w.roles):][:len(w.roles)] }

func (w *window) hold(row heldRow, values []float64) error {
	if len(w.rows) == cap(w.rows) {
		// Two steps reach the full size.
		size := 2 * footerRows
		if len(w.rows) > 0 {
			size = max(size, min(windowRows, windowValues/len(values)+1))
		}
		w.rows, w.values = slices.Grow(w.rows, max(0, size-len(w.rows))), slices.Grow(w.values, max(0, size-len(w.rows))*len(values))
	}
	w.rows, w.values = append(w.rows, row), append(w.values, values...)
	if len(w.rows) < 2*footerRows || len(w.rows) < windowRows && len(w.values) < windowValues {
		return nil
	}
	return w.flush(false)
}

// flush judges the rows and hands them on. Unless the table has ended, the last ones stay.
func (w *window) flush(ended bool) error {
	i, end := 0, len(w.rows)
	if !ended {
		end -= footerRows
	}
	for i < end {
		if ended || !w.rows[i].tag.resembles(w.previous) || w.rows[i].tag.word != "" && w.isNamed(i) {
			if n := w.summariesAt(i, ended); n > 0 {
				w.closeBlock(i, n)
				i += n
				continue
			}
		}
		if err := w.pass(i); err != nil {
			w.rows = nil
			return err
		}
		i++
	}
	w.values = w.values[:copy(w.values, w.values[i*len(w.roles):])]
	w.rows = w.rows[:copy(w.rows, w.rows[i:])]
	return nil
}

// pass takes row i for a measurement.
func (w *window) pass(i int) error {
	const sampled, mostLabels = 32, 4 * maxCategories
	row, values := &w.rows[i], w.at(i)
	if row.detail != nil && w.found.count > 0 && w.blockRows == 0 && w.isRemark(i) {
		w.notes.add(row.line)
		return nil
	}
	if row.detail != nil && row.err != nil {
		return row.err
	}
	w.addTo(w.block, i)
	for j := 0; w.measured < sampled && j < len(values); j++ {
		if !math.IsNaN(values[j]) {
			w.places[j] = min(w.places[j], lastPlace(values[j]))
		}
	}
	if row.tag.word != "" && row.tag != w.previous && len(w.labels) < mostLabels && !w.labels[row.tag] {
		w.labels[row.tag] = false
	}
	w.measured, w.blockRows, w.previous, w.lastLine = w.measured+1, w.blockRows+1, row.tag, row.line
	return w.release(row, values)
}

func (w *window) addTo(columns []moments, i int) {
	for j, v := range w.at(i) {
		if !math.IsNaN(v) {
			columns[j].add(v)
		}
	}
}

// isRemark reports whether row i, which has a detail, gives no outcome and has
// numbers in fewer than half of the columns that had them above.
func (w *window) isRemark(i int) bool {
	row, columns := &w.rows[i], 0
	for j, m := range w.closed {
		if w.roles[j] == outcome && row.err == nil && !math.IsNaN(w.at(i)[j]) {
			return false
		}
		if w.roles[j] != noNumbers && m.n > 0 {
			columns++
		}
	}
	if slices.ContainsFunc(row.special, func(cell specialCell) bool { return cell.side != 0 }) {
		return false
	}
	return 2*w.numbers(i) < max(1, columns)
}

// numbers counts those of row i.
func (w *window) numbers(i int) (n int) {
	for j, v := range w.at(i) {
		if w.roles[j] != noNumbers && !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// closeBlock takes n rows from i on for summaries.
func (w *window) closeBlock(i, n int) {
	for ; n > 0; i, n = i+1, n-1 {
		row := &w.rows[i]
		if _, seen := w.labels[row.tag]; !seen && row.tag.word != "" {
			w.labels[row.tag] = true
		}
		row.summary = true
		w.found.add(row.line)
	}
	for j := range w.block {
		w.closed[j], w.block[j] = w.closed[j].merged(w.block[j]), moments{}
	}
	w.blockRows = 0
}

// derived reports whether a line is known to be a summary, or a note below the last measurement.
func (r *reader) derived(line int) bool {
	return r.summaries.count > 0 && line > r.lastLine || slices.Contains(r.summaries.first, line)
}

// readThrough runs [reader.each] with a visit that holds its rows in the window, and reports the summaries.
func (r *reader) readThrough(w *window, visit func(*record) error) error {
	err := r.each(visit)
	// A row that is still held comes before the one that ended the reading.
	if earlier := w.flush(true); earlier != nil {
		return earlier
	}
	if r.summaries, r.lastLine = w.found, w.lastLine; w.found.count > 0 {
		r.warnf("left out %s of totals, means or other summaries of the rows above (%s)", text.Count(w.found.count, "row"), &w.found)
	}
	if w.notes.count > 0 {
		r.warnf("left out %s of notes below a summary (%s)", text.Count(w.notes.count, "line"), &w.notes)
	}
	if w.doubted.count > 0 {
		r.warnf("kept %s as measured, though it agrees with a total, mean or deviation of the rows above; if it was worked out from them, label it Mean or Total", &w.doubted)
	}
	return err
}
