package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.ANY_IDENTITY;
import static io.sippush.testcore.conformance.Feature.ANY_RESOURCE;
import static io.sippush.testcore.conformance.Feature.SESSION;
import static io.sippush.testcore.conformance.internal.Case.shall;
import static io.sippush.testcore.conformance.internal.Case.should;
import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.List;

/** SIP Push 5.2. */
final class CapabilityReceptionCases {
  private static final Item ITEM = Item.TAKES_CAPABILITIES;

  private CapabilityReceptionCases() {}

  static List<Case<SenderStage>> all() {
    return List.of(
        shall(
            "PSA-5.2-4",
            ITEM,
            "Answers OPTIONS with a 200 that follows RFC 3261",
            s -> Grammar.response(s.negotiation.demand(), 200)),
        shall(
            "PSA-5.2-5",
            ITEM,
            "Lists in Contact the resources that both sides have",
            s ->
                Tags.exactly(
                    ok(s),
                    "Contact",
                    s.settings.has(ANY_RESOURCE)
                        ? List.of(s.settings.resource(), Tags.UNKNOWN)
                        : List.of(s.settings.resource()))),
        should(
            "PSA-5.2-6",
            ITEM,
            "Lists the types of a UAProf reference in Accept",
            s ->
                expect(
                    ok(s).fields().lists("Accept", Reference.TYPE)
                        && ok(s).fields().lists("Accept", "application/rdf+xml"),
                    "Accept with " + Reference.TYPE + " and application/rdf+xml",
                    ok(s))),
        shall(
            "PSA-5.2-7",
            ITEM,
            "Lists its methods in Allow",
            s ->
                s.allows(
                    ok(s),
                    s.settings.has(SESSION) ? List.of("OPTIONS", "BYE") : List.of("OPTIONS"))),
        shall(
            "PSA-5.2-2",
            ITEM,
            "Fetches a UAProf that it has not seen",
            s -> {
              Sip options = s.negotiation.get().request();
              expect(
                  s.web.isFetched(s.profileUrl, s.settings.timeout),
                  "an HTTP GET of the URL in this request",
                  options);
            }),
        shall(
            "PSA-5.2-1a",
            ITEM,
            "Answers 403 to OPTIONS with no asserted identity",
            s ->
                forbids(
                    s,
                    "OPTIONS with no asserted identity",
                    s.options().without("P-Asserted-Identity"))),
        shall(
            "PSA-5.2-1b",
            ITEM,
            "Answers 403 to OPTIONS from an untrusted identity",
            s -> {
              s.unless(ANY_IDENTITY);
              forbids(
                  s,
                  "OPTIONS from an untrusted identity",
                  s.options().with("P-Asserted-Identity", "<" + Stage.STRANGER + ">"));
            }),
        shall(
            "PSA-5.2-3",
            ITEM,
            "Sends to the GRUU that OPTIONS gave",
            s -> {
              s.negotiation.get();
              toGruu(s, s.anyPush().request());
            }));
  }

  static void toGruu(SenderStage stage, Sip request) {
    expect(Value.sameUri(request.uri(), stage.gruu()), "the Request-URI " + stage.gruu(), request);
  }

  private static Sip ok(SenderStage stage) {
    return stage.negotiation.get().response();
  }

  private static void forbids(SenderStage stage, String scene, Sip request) {
    stage.negotiation.get();
    Grammar.status(stage.play(scene, () -> stage.ask(request)), 403);
  }
}
