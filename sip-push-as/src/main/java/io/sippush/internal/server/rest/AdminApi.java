package io.sippush.internal.server.rest;

import io.sippush.internal.gateway.Charging;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.server.text.Quantities;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** The admin listener: health, and the operator's view of pushes and charging. */
public final class AdminApi {
  private final Gateway gateway;

  private enum Format {
    CSV,
    JSONL
  }

  public AdminApi(Gateway gateway) {
    this.gateway = gateway;
  }

  public List<Route> routes() {
    return List.of(
        Route.open("/health/live", call -> call.json(200, Views.object().put("status", "live"))),
        Route.open("/health/ready", this::ready),
        Route.of(
            "GET",
            "/admin/v1/pushes/{id}",
            call ->
                call.json(
                    200, Views.push(gateway.overview().inspect(call.subject()).orElseThrow()))),
        Route.of("DELETE", "/admin/v1/pushes/{id}", this::withdraw),
        Route.of("GET", "/admin/v1/recipients/{uri}", this::recipient),
        Route.of(
            "GET",
            "/admin/v1/charging",
            this::charging,
            "after",
            "format",
            "initiator",
            "from",
            "until"));
  }

  private void ready(Call call) {
    Readiness readiness = gateway.readiness();
    call.json(
        readiness == Readiness.READY ? 200 : 503,
        Views.object().put("status", Tokens.of(readiness)));
  }

  private void withdraw(Call call) {
    call.then(
        gateway.withdraw(call.subject()),
        answer -> PushApi.cancelled(call, call.subject(), answer.orElseThrow()));
  }

  private void recipient(Call call) {
    Address address = Query.parse("uri", call.subject(), gateway.numbers()::address);
    call.json(200, Views.recipient(address, gateway.overview().inspect(address).orElseThrow()));
  }

  private void charging(Call call) throws IOException {
    Query query = call.query();
    long after = query.get("after", Quantities::number).orElse(0L);
    Optional<String> initiator = query.get("initiator");
    Instant from = query.get("from", Query.spaceless(Quantities::time)).orElse(Instant.MIN);
    Instant until = query.get("until", Query.spaceless(Quantities::time)).orElse(Instant.MAX);
    Predicate<ChargingRecord> wanted =
        record ->
            initiator.map(record.initiator()::equals).orElse(true)
                && !record.time().isBefore(from)
                && record.time().isBefore(until);
    boolean csv = query.choice("format", Format.class).orElse(Format.CSV) == Format.CSV;
    call.export(
        csv ? "text/csv; charset=utf-8" : "application/jsonl",
        out ->
            gateway
                .charging()
                .export(
                    after, wanted, csv ? Charging.Format.CSV : Charging.Format.JSON_LINES, out));
  }
}
