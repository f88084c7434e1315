package io.sippush.internal.bearers;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.bearers.imssms.ImsSmsBearer;
import io.sippush.internal.bearers.text.SipTextBearer;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.wap.PlainText;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.presence.SmsSupport;
import io.sippush.sender.internal.presence.TerminalKinds;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Orders the three bearers that go through the SIP core. One that a terminal has announced comes
 * before one that it may take, since a terminal can answer 200 to what it does not understand.
 */
record CoreSteps(SipBearer sip, Optional<ImsSmsBearer> imsSms, Optional<SipTextBearer> text) {
  boolean anyIsAllowed(Options options) {
    return options.allows(Via.SIP)
        || imsSmsFor(options).isPresent()
        || textFor(options).isPresent();
  }

  /** Whether a push that SIP Push holds back is worth an attempt all the same. */
  boolean hasOtherWay(Recipient recipient, PushResource resource, Options options) {
    if (imsSmsFor(options).isEmpty() && textFor(options).isEmpty()) {
      return false;
    }
    TerminalKinds kinds = sip.kinds(recipient, resource);
    return !options.allows(Via.SIP)
        || (imsSmsFor(options).isPresent() && kinds.sms() != SmsSupport.NOT_TAKEN)
        || (textFor(options).isPresent() && kinds.mayBeOrdinary());
  }

  List<Chain.Step> of(Parcel parcel) {
    Optional<Chain.Step> push =
        Optional.of(new Chain.Step(Via.SIP, () -> Optional.of(sip.send(parcel))))
            .filter(any -> parcel.options().allows(Via.SIP));
    if (imsSms.isEmpty() && text.isEmpty()) {
      return push.stream().toList();
    }
    TerminalKinds kinds = sip.kinds(parcel.to(), parcel.resource());
    Optional<Chain.Step> sms = smsStep(parcel, kinds);
    Optional<Chain.Step> plain = textStep(parcel, kinds);
    List<Chain.Step> steps = new ArrayList<>();
    if (kinds.takesResource()) {
      imsSms.ifPresent(bearer -> bearer.awake(parcel.to()));
      push.ifPresent(steps::add);
    }
    sms.filter(any -> kinds.sms() == SmsSupport.TAKEN).ifPresent(steps::add);
    // Inline, SIP Push is a MESSAGE that both a push receiver and a softphone can read. As a URL it
    // is not.
    if (push.isPresent()
        && plain.isPresent()
        && kinds.hasNotSaid()
        && !kinds.takesResource()
        && SipTextBearer.needsNoDecoding(parcel)) {
      Mode mode = parcel.options().mode();
      steps.add(
          mode == Mode.AUTO || mode == Mode.PAGER
              ? new Chain.Step(Via.SIP, () -> Optional.of(sip.sendInline(parcel)))
              : push.get());
    }
    plain.ifPresent(steps::add);
    if (push.isPresent() && !kinds.takesResource()) {
      steps.add(
          plain.isEmpty() || kinds.hasNotSaid()
              ? push.get()
              : new Chain.Step(Via.SIP, () -> Optional.of(withoutUrl(parcel))));
    }
    sms.filter(any -> kinds.sms() != SmsSupport.TAKEN).ifPresent(steps::add);
    return steps;
  }

  /** For a registered handset, which may have a push client that is not running. */
  Optional<Chain.Step> wakeUp(Parcel parcel) {
    return imsSmsFor(parcel.options())
        .map(
            bearer ->
                new Chain.Step(
                    Via.IMS_SMS,
                    () -> {
                      TerminalKinds kinds = sip.kinds(parcel.to(), parcel.resource());
                      boolean handset =
                          kinds.sms() == SmsSupport.TAKEN
                              || (kinds.sms() == SmsSupport.UNSTATED && kinds.hasNotSaid());
                      return handset && !kinds.takesResource() && sip.isRegistered(parcel.to())
                          ? Optional.of(
                              bearer
                                  .wake(parcel)
                                  .mapped(report -> lettingOthersPass(parcel, report)))
                          : Optional.empty();
                    }));
  }

  /**
   * Looks for a push receiver that we have not heard of. The softphone that we know would take a
   * URL too.
   */
  private Bearer.Sending withoutUrl(Parcel parcel) {
    return sip.sendInline(parcel)
        .mapped(
            report ->
                report.detail().equals(MessageForm.DOES_NOT_FIT)
                    ? registeredBut("no terminal takes this push")
                    : report);
  }

  private Optional<Chain.Step> smsStep(Parcel parcel, TerminalKinds kinds) {
    return imsSmsFor(parcel.options())
        .flatMap(
            bearer ->
                Parcels.connectionless(parcel)
                    .map(
                        content ->
                            new Chain.Step(
                                Via.IMS_SMS,
                                () -> {
                                  if (kinds.sms() == SmsSupport.NOT_TAKEN) {
                                    return parcel.options().allows(Via.SIP)
                                        ? Optional.empty()
                                        : Optional.of(
                                            Outcomes.now(
                                                registeredBut("no terminal takes SMS over IP")));
                                  }
                                  return bearer
                                      .send(parcel, content)
                                      .map(
                                          sending ->
                                              sending.mapped(
                                                  report -> lettingOthersPass(parcel, report)));
                                })));
  }

  private Optional<Chain.Step> textStep(Parcel parcel, TerminalKinds kinds) {
    return textFor(parcel.options())
        .filter(any -> kinds.mayBeOrdinary() || !parcel.options().allows(Via.SIP))
        .filter(
            any ->
                PlainText.isType(parcel.contentType())
                    && !parcel.method().isConfirmed()
                    && !(parcel.content() instanceof Content.Link))
        .map(
            bearer ->
                new Chain.Step(
                    Via.SIP_TEXT,
                    () ->
                        Optional.of(
                            bearer
                                .send(parcel)
                                .mapped(report -> lettingOthersPass(parcel, report)))));
  }

  /** That no terminal took this form says nothing of the user's other pushes. */
  private Report lettingOthersPass(Parcel parcel, Report report) {
    if (report.verdict().equals(new Report.Unavailable(false))
        && !report.mayHaveArrived()
        && sip.isRegistered(parcel.to())) {
      Report held = registeredBut("no terminal took this push (" + report.detail() + ")");
      return report.with(held.verdict(), held.detail());
    }
    return report;
  }

  private static Report registeredBut(String what) {
    return new Report(new Report.Unavailable(true), Report.REGISTERED_BUT + what, false, List.of());
  }

  private Optional<ImsSmsBearer> imsSmsFor(Options options) {
    return imsSms.filter(any -> options.allows(Via.IMS_SMS));
  }

  private Optional<SipTextBearer> textFor(Options options) {
    return text.filter(any -> options.allows(Via.SIP_TEXT));
  }
}
