package demo

import "time"

const megabyte = 1 << 20

func (r *reading) readAll() {
	size := float64(r.app.weight)
	cpu := 0.03 * size * r.load * r.spread()
	r.gauge("process.cpu.utilization", "1", min(cpu, 1), nil)
	r.counter("process.cpu.time", "s", 4*cpu*r.to.Sub(r.from).Seconds(), nil)
	r.gauge("process.uptime", "s", r.to.Sub(r.started).Seconds(), nil)
	resident := map[string]float64{golang: 90, java: 820, nodejs: 240, python: 380}[r.app.language]
	r.level("process.memory.usage", "By", r.near(resident*megabyte), nil)
	r.level("process.open_file_descriptor.count", "{count}", r.near(20*size), nil)
	r.readHTTP(size)
	r.durations("gen_ai.client.operation.time_per_output_chunk", r.events(4*size), 2*r.app.models[0].perToken, nil)
	if r.app == research {
		r.counter("sandbox.guard.blocked", "{call}", r.events(0.06), attributes{"category": "network", "reason": "host-not-allowed"})
		r.counter("sandbox.guard.blocked", "{call}", r.events(0.03), attributes{"category": "file", "reason": "outside-workspace"})
	}
	switch r.app.language {
	case java:
		r.readJVM(cpu)
		r.readMicrometer()
	case golang:
		r.level("go.memory.used", "By", r.near(58*megabyte), attributes{"go.memory.type": "other"})
		r.level("go.memory.used", "By", r.near(3*megabyte), attributes{"go.memory.type": "stack"})
		r.level("go.memory.gc.goal", "By", r.near(76*megabyte), nil)
		r.counter("go.memory.allocated", "By", r.events(40)*megabyte, nil)
		r.level("go.goroutine.count", "{goroutine}", r.near(64), nil)
	case nodejs:
		r.level("v8js.memory.heap.used", "By", r.near(118*megabyte), attributes{"v8js.heap.space.name": "old_space"})
		r.level("v8js.memory.heap.used", "By", r.near(12*megabyte), attributes{"v8js.heap.space.name": "new_space"})
		r.durations("v8js.gc.duration", r.events(12), 3*ms, attributes{"v8js.gc.type": "minor"})
		r.gauge("nodejs.eventloop.utilization", "1", r.near(0.22), nil)
		r.gauge("nodejs.eventloop.delay.p50", "s", r.near(0.004), nil)
		r.gauge("nodejs.eventloop.delay.p99", "s", 0.014*r.spread(), nil)
	case python:
		r.level("process.thread.count", "{thread}", r.near(18), nil)
		for generation, perMinute := range []float64{90, 8, 0.5} {
			r.counter("cpython.gc.collections", "{collection}", r.events(perMinute), attributes{"cpython.gc.generation": generation})
		}
	}
}

func (r *reading) readHTTP(size float64) {
	const served = "http.server.request.duration"
	request := func(method, route string, status int) attributes {
		return attributes{"http.request.method": method, "http.route": route, "http.response.status_code": status}
	}
	r.durations(served, r.events(6), 3*ms, request("GET", "/healthz", 200))
	r.durations(served, r.events(0.15*size), 5*time.Second, request("POST", r.app.route, 200))
	r.durations(served, r.events(0.02*size), 6*ms, request("POST", r.app.route, 401))
	r.durations(served, r.events(0.004*size), 400*ms, request("POST", r.app.route, 502))
	r.level("http.server.active_requests", "{request}", 0.5*size*r.load*r.spread(), nil)
	host := map[string]string{
		"anthropic": "api.anthropic.com", "openai": "api.openai.com", "vllm": "vllm.example.com",
		geminiFlash.provider: "generativelanguage.googleapis.com",
	}[r.app.models[0].provider]
	r.durations("http.client.request.duration", r.events(0.3*size), 2*time.Second,
		attributes{"http.request.method": "POST", "server.address": host, "http.response.status_code": 200})
	r.level("http.client.active_requests", "{request}", 0.3*size*r.load*r.spread(), attributes{"server.address": host})
}

func (r *reading) readJVM(cpu float64) {
	pool := func(kind, name string) attributes {
		return attributes{"jvm.memory.type": kind, "jvm.memory.pool.name": name}
	}
	eden, old := pool("heap", "G1 Eden Space"), pool("heap", "G1 Old Gen")
	r.level("jvm.memory.used", "By", (20+180*r.random.Float64())*megabyte, eden)
	r.level("jvm.memory.used", "By", r.near(260*megabyte), old)
	r.level("jvm.memory.used", "By", 112*megabyte, pool("non_heap", "Metaspace"))
	r.level("jvm.memory.committed", "By", 224*megabyte, eden)
	r.level("jvm.memory.committed", "By", 320*megabyte, old)
	r.level("jvm.memory.limit", "By", 1024*megabyte, old)
	r.level("jvm.memory.used_after_last_gc", "By", r.near(210*megabyte), old)
	r.durations("jvm.gc.duration", r.events(4), 9*ms, attributes{"jvm.gc.name": "G1 Young Generation", "jvm.gc.action": "end of minor GC"})
	r.durations("jvm.gc.duration", r.events(0.3), 30*ms, attributes{"jvm.gc.name": "G1 Concurrent GC", "jvm.gc.action": "end of concurrent GC pause"})
	for i, state := range []string{"blocked", "runnable", "timed_waiting", "waiting"} {
		r.level("jvm.thread.count", "{thread}", r.near(float64(1+9*i)), attributes{"jvm.thread.state": state})
	}
	r.level("jvm.class.count", "{class}", 18_432, nil)
	r.gauge("jvm.cpu.recent_utilization", "1", min(cpu, 1), nil)
	direct := attributes{"jvm.buffer.pool.name": "direct"}
	r.level("jvm.buffer.memory.used", "By", r.near(14*megabyte), direct)
	r.level("jvm.buffer.memory.limit", "By", 16*megabyte, direct)
}

func (r *reading) readMicrometer() {
	r.gauge("system.cpu.usage", "", r.near(0.46), nil)
	r.gauge("system.load.average.1m", "", r.near(2.1), nil)
	r.gauge("jvm.gc.overhead", "", r.near(0.002), nil)
	r.durations("jvm.gc.concurrent.phase.time", r.events(0.3), 80*ms, nil)
	r.gauge("gen_ai.client.operation.active", "", float64(int(r.near(3))), attributes{"gen_ai.operation.name": "chat"})
	r.gauge("gen_ai.client.operation.active", "", float64(r.random.IntN(2)), attributes{"gen_ai.operation.name": "embedding"})
	r.gauge("disk.free", "bytes", 182e9-2e3*r.to.Sub(r.started).Seconds(), nil)
	r.gauge("tomcat.sessions.active.current", "sessions", float64(int(r.near(24))), nil)
	r.gauge("tomcat.sessions.alive.max", "seconds", 2710, nil)
	r.counter("tomcat.sessions.created", "sessions", r.events(0.5), nil)
	r.counter("tomcat.sessions.expired", "sessions", r.events(0.45), nil)
	r.counter("tomcat.sessions.rejected", "sessions", 0, nil)
	for i, level := range []string{"debug", "info", "warn", "error"} {
		r.counter("logback.events", "events", r.events([]float64{1.2, 1.5, 0.05, 0.01}[i]), attributes{"level": level})
	}
}
