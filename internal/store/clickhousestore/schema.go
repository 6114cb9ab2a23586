package clickhousestore

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

type table struct {
	name, columns string
	// replacedBy holds the arguments of ReplacingMergeTree. It is empty for a plain MergeTree.
	replacedBy string
	layout     string
	shardBy    string
	// retained tables have a column day, from which retention counts.
	retained bool
}

const (
	byTrace    = "cityHash64(trace_id)"
	wholeParts = " SETTINGS ttl_only_drop_parts = 1"
)

// firstTables are the schema's first version, which migrations builds on. docs/cluster.md says what each is for.
var firstTables = []table{
	{
		name:    "spans",
		columns: "day Date, batch Int64, trace_id FixedString(16), place UInt32, line String CODEC(ZSTD(1))",
		layout:  "PARTITION BY day ORDER BY (batch, trace_id, place)" + wholeParts + ", index_granularity_bytes = 524288",
		shardBy: byTrace, retained: true,
	},
	{
		name:    "extents",
		columns: "trace_id FixedString(16), batch Int64, day Date",
		layout:  "ORDER BY (trace_id, batch) SETTINGS index_granularity = 256, min_compress_block_size = 4096",
		shardBy: byTrace, retained: true,
	},
	{
		name:    "waiting_spans",
		columns: "trace_id FixedString(16), batch Int64, line String CODEC(ZSTD(1)), written DateTime MATERIALIZED now()",
		layout:  "PARTITION BY toStartOfHour(written) ORDER BY (trace_id, batch) TTL written + INTERVAL 1 HOUR" + wholeParts + ", index_granularity = 256",
		shardBy: byTrace,
	},
	{
		name: "turns",
		columns: `hour Int64, trace_id FixedString(16), version UInt64, live Bool, ended Bool, day Date,
			written Int64 MATERIALIZED ` + serverNanos + `, start Int64, duration Float32, tokens UInt64,
			conversation_id String, user_id String,
			service LowCardinality(String), name LowCardinality(String), status LowCardinality(String),
			tenant_id LowCardinality(String), api_key LowCardinality(String), has_rag LowCardinality(String),
			has_tools LowCardinality(String), tool_band LowCardinality(String), duration_band LowCardinality(String),
			provider LowCardinality(String), model LowCardinality(String), tool_calls Int64,
			call_key0 Array(LowCardinality(String)), call_key1 Array(LowCardinality(String)),
			call_key2 Array(LowCardinality(String)), call_key3 Array(LowCardinality(String)),
			call_tariff Array(UInt64), call_billing Array(UInt8), call_second Array(Int64),
			call_duration Array(Float32), call_first_token Array(Float32), call_estimated Array(UInt8),
			call_input Array(Int64), call_cache_read Array(Int64), call_cache_write Array(Int64),
			call_output Array(Int64), call_reasoning Array(Int64),
			step_source Array(LowCardinality(String)),
			step_key0 Array(LowCardinality(String)), step_key1 Array(LowCardinality(String)),
			step_key2 Array(LowCardinality(String)), step_key3 Array(LowCardinality(String)),
			step_duration Array(Float32), step_failed Array(UInt8), step_top_k Array(Int64), step_documents Array(Int64),
			record String CODEC(ZSTD(1)), previous String CODEC(ZSTD(1)),
			INDEX open ended TYPE minmax GRANULARITY 1`,
		replacedBy: "version",
		layout:     "PARTITION BY intDiv(hour, 24) ORDER BY (hour, trace_id)" + wholeParts + ", index_granularity = 1024",
		shardBy:    byTrace, retained: true,
	},
	{
		name:       "tariffs",
		columns:    "id UInt64, provider String, model String, tier String, day Date",
		replacedBy: "day", layout: "ORDER BY id", shardBy: "id",
	},
	{
		name: "changes",
		columns: "written Int64 MATERIALIZED " + serverNanos + `, trace_id FixedString(16), version UInt64, ended Bool,
			record String CODEC(ZSTD(1)), previous String CODEC(ZSTD(1))`,
		layout: "PARTITION BY intDiv(written, 86400000000000) ORDER BY written " +
			"TTL toDateTime(intDiv(written, 1000000000)) + INTERVAL 1 DAY" + wholeParts + ", index_granularity = 256",
		shardBy: byTrace,
	},
	lineTable("logs"), lineTable("metrics"), lineTable("audit"),
	{
		name:       "documents",
		columns:    "name String, body String CODEC(ZSTD(1)), written Int64 MATERIALIZED " + serverNanos,
		replacedBy: "written", layout: "ORDER BY name", shardBy: "cityHash64(name)",
	},
}

// scoresTable holds the line of each score under its subject.
var scoresTable = table{
	name:    "scores",
	columns: "day Date, subject FixedString(16), arrival Int64, line String CODEC(ZSTD(1))",
	layout:  "PARTITION BY day ORDER BY (subject, arrival)" + wholeParts + ", index_granularity = 256",
	shardBy: "cityHash64(subject)", retained: true,
}

// lineTable holds lines in order of position. A line that is stored twice at one position is one line.
func lineTable(name string) table {
	return table{
		name:       name,
		columns:    "day Date, position Int64, digest UInt64, arrival Int64, line String CODEC(ZSTD(1))",
		replacedBy: "arrival",
		layout:     "PARTITION BY day ORDER BY (position, digest)" + wholeParts + ", index_granularity_bytes = 1048576",
		shardBy:    "digest", retained: true,
	}
}

var plainName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_-]*$`)

// ValidateNames checks the only text that cannot be bound as a parameter. The cluster may be empty.
func ValidateNames(database, cluster string) error {
	if !plainName.MatchString(database) {
		return fmt.Errorf("database %q must be letters, digits, _ and -, such as genai", database)
	}
	if cluster != "" && !plainName.MatchString(cluster) {
		return fmt.Errorf("cluster %q must be letters, digits, _ and -, as system.clusters lists it", cluster)
	}
	return nil
}

func (o *Options) onCluster() string {
	if o.Cluster == "" {
		return ""
	}
	return " ON CLUSTER '" + o.Cluster + "'"
}

// local returns the table that holds the rows, as a statement names it.
func (o *Options) local(table string) string {
	if o.Cluster == "" {
		return o.qualified(table)
	}
	return o.qualified(table + "_local")
}

func (o *Options) qualified(name string) string { return `"` + o.Database + `".` + name }

// create returns what creates some tables.
func (o *Options) create(tables ...table) []string {
	var all []string
	for _, t := range tables {
		engine := "MergeTree(" + t.replacedBy + ")"
		if t.replacedBy != "" {
			engine = "Replacing" + engine
		}
		if o.Replicated {
			engine = "Replicated" + engine
		}
		all = append(all, fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s%s (%s) ENGINE = %s %s", o.local(t.name), o.onCluster(), t.columns, engine, t.layout))
		if o.Cluster != "" {
			all = append(all, fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s%s AS %s ENGINE = Distributed('%s', '%s', '%s_local', %s)",
				o.qualified(t.name), o.onCluster(), o.local(t.name), o.Cluster, o.Database, t.name, t.shardBy))
		}
	}
	return all
}

func createDatabase(ctx context.Context, opts *Options) error {
	conn, err := connect(opts, "")
	if err != nil {
		return err
	}
	return errors.Join(conn.Exec(ctx, `CREATE DATABASE IF NOT EXISTS "`+opts.Database+`"`+opts.onCluster()), conn.Close())
}

// retain has ClickHouse keep this many days before today, or all for 0.
func (s *Store) retain(ctx context.Context, days int) error {
	want := fmt.Sprintf(" TTL day + toIntervalDay(%d) ", days+1)
	for _, t := range append([]table{scoresTable}, firstTables...) {
		if !t.retained {
			continue
		}
		var engine string
		var q statement
		_, name, _ := strings.Cut(s.opts.local(t.name), ".")
		err := s.each(ctx, &q, "SELECT engine_full FROM system.tables WHERE database = "+q.text(s.opts.Database)+" AND name = "+q.text(name), nil, &engine)
		alter := "ALTER TABLE " + s.opts.local(t.name) + s.opts.onCluster()
		switch {
		case err != nil:
		case days > 0 && !strings.Contains(engine, want):
			err = s.conn.Exec(ctx, alter+" MODIFY"+want)
		case days == 0 && strings.Contains(engine, " TTL "):
			err = s.conn.Exec(ctx, alter+" REMOVE TTL")
		}
		if err != nil {
			return fmt.Errorf("set the retention of %s: %w", t.name, err)
		}
	}
	return nil
}
