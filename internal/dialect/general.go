package dialect

// general knows what is no part of GenAI: the other conventions, and how each language stops a task.
var general = dialect{
	structure: structureKeys{
		RoleDiagnostic: "exception.{message,stacktrace} error error.message otel.status_description",
		RoleStructural: `rpc.{system,system.name,service,method,status_code,response.status_code,grpc.status_code,jsonrpc.error_code}
			db.{operation.status,namespace,name,response.status_code} operation.name operation
			error_type error_code status_code http_status event.{name,kind,timestamp} otel.{event.name,status_code}
			exception.type code.{function,function.name,namespace}
			http.{request.method,method,route,response.status_code,status_code,scheme,flavor} url.scheme
			net.{peer.name,host.name,transport} network.{type,protocol.version} peer.service
			messaging.{system,operation,operation.name,operation.type,destination.name}
			service.{name,namespace,version} deployment.environment{,.name} telemetry.{sdk,distro}.{name,language,version}
			host.{name,arch,type} os.{type,name,version} process.{executable.name,runtime.name,runtime.version} container.{name,image.name}
			cloud.{provider,platform,region,availability_zone} k8s.{cluster,namespace,node,pod,deployment,statefulset,daemonset,job,container}.name`,
		RoleOpaque: "trace_id span_id service.instance.id host.id container.id k8s.{pod,node}.uid cloud.account.id",
		RoleCount:  "duration_ms success exception.escaped http.{request,response}.body.size server.port net.{peer,host}.port process.pid",
	},
	// A decorator's record of a function call.
	envelopes: []envelope{
		{sign: `"kwargs"`, when: "[args.#].#(==0)", arguments: "kwargs"},
		{sign: `{"kwargs"`, when: "[@keys.#].#(==1)", arguments: "kwargs"},
	},
	cancellations: []string{
		"CancelledError", "GeneratorExit", "ClientDisconnect", // Python
		"AbortError", "APIUserAbortError", "This operation was aborted", "Request was aborted", // JavaScript
		"CancellationException", "JobCancellationException", "OperationCanceledException", // Java, Kotlin and .NET
		"context canceled", // Go
	},
}
