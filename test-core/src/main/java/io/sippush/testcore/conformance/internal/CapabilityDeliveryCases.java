package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;
import static io.sippush.testcore.conformance.Feature.UAPROF;
import static io.sippush.testcore.conformance.internal.Case.hidden;
import static io.sippush.testcore.conformance.internal.Case.shall;
import static io.sippush.testcore.conformance.internal.Case.should;
import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.List;
import java.util.stream.Stream;

/** SIP Push 5.1. */
final class CapabilityDeliveryCases {
  private static final Item ITEM = Item.DELIVERS_CAPABILITIES;
  private static final String INSIDE = "what it remembers is not shown on the wire";

  private CapabilityDeliveryCases() {}

  static List<Case<ReceiverStage>> headers() {
    return List.of(
        shall(
            "PRA-5.1-1",
            ITEM,
            "Once registered, sends the core an OPTIONS that follows RFC 3261",
            s -> Grammar.initial(s.options.demand())),
        shall(
            "PRA-5.1-2",
            ITEM,
            "Addresses it to the sender",
            s ->
                expect(
                    Value.sameUri(s.options.get().uri(), s.settings.sender),
                    "the Request-URI " + s.settings.sender,
                    s.options.get())),
        shall(
            "PRA-5.1-4",
            ITEM,
            "Puts its public GRUU in Contact",
            s -> {
              String gruu = gruu(s);
              expect(
                  Value.sameUri(s.options.get().value("Contact").uri(), gruu),
                  "Contact: <" + gruu + ">",
                  s.options.get());
            }),
        shall(
            "PRA-5.1-5",
            ITEM,
            "Lists all its resources in Contact",
            s -> Tags.exactly(s.options.get(), "Contact", s.settings.resources)),
        shall(
            "PRA-5.1-6",
            ITEM,
            "Lists the resources that it asks for in Accept-Contact",
            s -> {
              Sip options = s.options.get();
              expect(
                  !Tags.in(options, "Accept-Contact").isEmpty(),
                  "Accept-Contact: *;" + Tags.NAME + "=\"...\"",
                  options);
              Tags.wellFormed(options, "Accept-Contact");
            }),
        shall(
            "PRA-5.1-7",
            ITEM,
            "Lists gruu in Supported",
            s -> {
              gruu(s);
              RegistrationCases.supportsGruu(s.options.get());
            }),
        shall(
            "PRA-5.1-8",
            ITEM,
            "Lists its methods in Allow",
            s ->
                s.allows(
                    s.options.get(),
                    Stream.concat(
                            s.settings.has(PAGER) ? Stream.of("MESSAGE") : Stream.empty(),
                            s.settings.has(SESSION)
                                ? Stream.of("INVITE", "ACK", "CANCEL", "BYE")
                                : Stream.<String>empty())
                        .toList())),
        should(
            "PRA-5.1-9",
            ITEM,
            "Names itself and its version in User-Agent",
            s ->
                expect(
                    !s.options.get().get("User-Agent").isEmpty(),
                    "a User-Agent with model, vendor and version",
                    s.options.get())));
  }

  static List<Case<ReceiverStage>> body() {
    return List.of(
        shall(
            "PRA-5.1-10a",
            ITEM,
            "Refers to its UAProf by message/external-body",
            s -> {
              s.needs(UAPROF);
              expect(
                  Reference.isIn(s.options.get()),
                  "Content-Type: " + Reference.TYPE,
                  s.options.get());
            }),
        shall(
            "PRA-5.1-10b",
            ITEM,
            "Gives the access type URL",
            s -> Reference.accessType(profile(s))),
        shall("PRA-5.1-10c", ITEM, "Gives an expiration", s -> Reference.expiration(profile(s))),
        shall("PRA-5.1-10d", ITEM, "Gives the profile's HTTP URL", s -> Reference.url(profile(s))),
        shall(
            "PRA-5.1-11a",
            ITEM,
            "Gives the profile's type as application/rdf+xml",
            s ->
                expect(
                    Reference.entity(profile(s)).lists("Content-Type", "application/rdf+xml"),
                    "Content-Type: application/rdf+xml in the body",
                    profile(s))),
        shall(
            "PRA-5.1-11b",
            ITEM,
            "Marks the profile as an attachment, with a Content-ID",
            s -> {
              Fields entity = Reference.entity(profile(s));
              expect(
                  entity.lists("Content-Disposition", "attachment"),
                  "Content-Disposition: attachment in the body",
                  profile(s));
              expect(
                  entity.get("Content-ID").matches("<[^\\s<>@]+@[^\\s<>@]+>"),
                  "Content-ID: <id@host> in the body",
                  profile(s));
            }));
  }

  static List<Case<ReceiverStage>> afterTheAnswer() {
    return List.of(
        hidden("PRA-5.1-ok-1", true, ITEM, "Stores the sender's resources", INSIDE),
        hidden("PRA-5.1-ok-2", true, ITEM, "Stores the sender's methods", INSIDE));
  }

  private static String gruu(ReceiverStage stage) {
    Sip register = stage.register.get();
    if (!Registrar.asksForGruu(register)) {
      throw Stop.notApplicable("it did not ask for a GRUU");
    }
    return stage.registrar.publicGruu(register);
  }

  private static Sip profile(ReceiverStage stage) {
    stage.needs(UAPROF);
    if (!Reference.isIn(stage.options.get())) {
      throw Stop.notRun("the OPTIONS refers to no profile");
    }
    return stage.options.get();
  }
}
