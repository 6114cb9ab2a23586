package clickhousestore

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// migrations brings the schema from each version to the next, from 0 for no tables. A migration never changes once
// it is released. Its statements may be run again, and by several processes at once.
var migrations = []func(*Options) []string{
	func(o *Options) []string { return o.create(firstTables...) },
	partsAndFields,
	units,
	func(o *Options) []string { return o.create(scoresTable) },
	contextShares,
}

// contextShares gives each call the parts of its input. All that of an earlier call is unseen.
func contextShares(o *Options) []string {
	column := func(name, kind, value string) string {
		return fmt.Sprintf("call_share_%s Array(Array(%s)) DEFAULT arrayMap(i -> if(i > 0, [%s], []), call_input) CODEC(ZSTD(1))", name, kind, value)
	}
	return o.addColumns("turns", []string{
		column("tokens", "Int64", "i"), column("context_part", "String", "'unseen'"), column("tool", "String", "''"), column("mcp_server", "String", "''"),
	})
}

// units gives each call its other quantities. An earlier call has none, and counts tokens or nothing.
func units(o *Options) []string {
	return o.addColumns("turns", []string{
		"call_present Array(UInt32) DEFAULT arrayMap((i, o) -> toUInt32(i >= 0 OR o >= 0), call_input, call_output)",
		"call_split Array(Array(UInt64)) DEFAULT arrayMap(s -> emptyArrayUInt64(), call_second)",
	})
}

// partsAndFields gives each call its own time and owner, and any field a place. Rows from before it work out the
// new columns from the old ones as they are read, until they are indexed again.
func partsAndFields(o *Options) []string {
	const texts = " Array(LowCardinality(String)) DEFAULT "
	columns := []string{
		"active_until Int64 DEFAULT start + greatest(toInt64(toFloat64(duration) * 1e6), 1)",
		"setup_only LowCardinality(String)", "doubts UInt16",
		"fields_digest UInt64", "field_names Array(LowCardinality(String))", "field_values Array(String) CODEC(ZSTD(1))",
		"part_start Array(Int64) DEFAULT [start]",
		"part_end Array(Int64) DEFAULT [start + greatest(toInt64(toFloat64(duration) * 1e6), 1)]",
		"call_start Array(Int64) DEFAULT arrayMap(s -> greatest(s * 1000000000, start), call_second)",
		"call_failed Array(UInt8) DEFAULT arrayMap(e -> e != '', call_key3)",
		"step_start Array(Int64) DEFAULT arrayWithConstant(length(step_duration), start)",
	}
	for _, owner := range []string{"conversation_id", "user_id", "tenant_id"} {
		columns = append(columns, fmt.Sprintf("part_field_%s Array(String) DEFAULT [toString(%[1]s)]", owner))
		for _, l := range []string{"call", "step"} {
			columns = append(columns, fmt.Sprintf("%s_field_%s Array(String) DEFAULT arrayWithConstant(length(%[1]s_duration), toString(%[2]s))", l, owner))
		}
	}
	for key, field := range []string{"provider", "model", "operation", "call_error"} {
		columns = append(columns, fmt.Sprint("call_field_", field, texts, "call_key", key))
	}
	for _, field := range [][2]string{
		{"tool", "k0"}, {"tool_kind", "k1"}, {"mcp_method", "k0"},
		{"mcp_server", "if(s = 'mcp', k1, k2)"}, {"mcp_transport", "if(s = 'mcp', k2, k3)"},
		{"vector_db", "k0"}, {"vector_operation", "k1"}, {"top_k", "k2"}, {"threshold_band", "k3"}, {"guardrail", "k0"}, {"outcome", "k1"},
	} {
		columns = append(columns, "step_field_"+field[0]+texts+
			"arrayMap((s, k0, k1, k2, k3) -> "+field[1]+", step_source, step_key0, step_key1, step_key2, step_key3)")
	}
	return append(o.addColumns("turns", columns),
		"ALTER TABLE "+o.local("turns")+o.onCluster()+" ADD INDEX IF NOT EXISTS active active_until TYPE minmax GRANULARITY 1")
}

// addColumns returns what adds columns to a table, and in a cluster to the one that spans its shards.
func (o *Options) addColumns(table string, columns []string) []string {
	var statements []string
	for _, name := range slices.Compact([]string{o.local(table), o.qualified(table)}) {
		statements = append(statements, "ALTER TABLE "+name+o.onCluster()+" ADD COLUMN IF NOT EXISTS "+strings.Join(columns, ", ADD COLUMN IF NOT EXISTS "))
	}
	return statements
}

func (s *Store) schemaVersion(ctx context.Context) (version int, err error) {
	var exists uint8
	if err := s.conn.QueryRow(ctx, "EXISTS TABLE documents").Scan(&exists); err != nil || exists == 0 {
		return 0, err
	}
	text, err := document{s, versionDocument}.Load(ctx)
	if err == nil && text != nil {
		_, err = fmt.Sscan(string(text), &version)
	}
	return version, err
}

const versionDocument = "schema_version"

// migrate brings the schema to this release's version. It records each version once it is reached.
func (s *Store) migrate(ctx context.Context) error {
	for {
		// Reading it again each time keeps a slow process from recording a version that another has passed.
		version, err := s.schemaVersion(ctx)
		switch {
		case err != nil:
			return fmt.Errorf("read the schema's version: %w", err)
		case version == len(migrations):
			return s.addFieldColumns(ctx)
		case version > len(migrations) || version < 0:
			return fmt.Errorf("its schema has version %d, and this release knows %d: upgrade the collector", version, len(migrations))
		case !s.opts.CreateSchema:
			return fmt.Errorf("its schema has version %d, not %d: start one collector with create_schema: true", version, len(migrations))
		}
		if err := s.execAll(ctx, migrations[version](&s.opts)); err != nil {
			return fmt.Errorf("migrate the schema to version %d: %w", version+1, err)
		}
		if err := (document{s, versionDocument}).Save(ctx, fmt.Append(nil, version+1)); err != nil {
			return err
		}
	}
}

func (s *Store) execAll(ctx context.Context, statements []string) error {
	for _, statement := range statements {
		if err := s.conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// addFieldColumns gives an array to each field of calls or steps that has none, so that one needs no migration.
func (s *Store) addFieldColumns(ctx context.Context) error {
	var (
		q              statement
		name           string
		found, missing []string
	)
	err := s.each(ctx, &q, "SELECT name FROM system.columns WHERE table = 'turns' AND database = "+q.text(s.opts.Database), func() error {
		found = append(found, name)
		return nil
	}, &name)
	for _, l := range []list{listParts, listCalls, listSteps} {
		for _, field := range listFields[l] {
			if column := l.fieldColumn(field); !slices.Contains(found, column) {
				missing = append(missing, fmt.Sprintf("%s Array(LowCardinality(String)) DEFAULT arrayWithConstant(length(%s), '')", column, l.column("start")))
			}
		}
	}
	switch {
	case err != nil || missing == nil:
		return err
	case !s.opts.CreateSchema:
		return fmt.Errorf("the table turns lacks %d columns of this release: start one collector with create_schema: true", len(missing))
	}
	return s.execAll(ctx, s.opts.addColumns("turns", missing))
}
