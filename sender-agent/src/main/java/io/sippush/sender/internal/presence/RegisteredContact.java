package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.internal.Binding;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One binding at the registrar. A terminal that has changed its address may have several.
 *
 * @param id reginfo's contact id, or the URI where there was none
 * @param resources null if no source has said
 */
record RegisteredContact(
    String id,
    TerminalAddress address,
    @Nullable StatedResources resources,
    boolean takesSessions,
    SmsSupport sms,
    long expires,
    RegisterSequence sequence) {

  /** A contact as the registrar lists it, in reginfo or in its 200. */
  static RegisteredContact listed(String id, Binding binding, long at, long expires) {
    return new RegisteredContact(
        id,
        TerminalAddress.of(binding),
        StatedResources.ifTagged(binding.features(), at),
        binding.features().methods().contains("INVITE"),
        SmsSupport.of(binding.features(), SmsSupport.UNSTATED),
        expires,
        RegisterSequence.UNKNOWN);
  }

  /** This newer account of a contact, with what it leaves out taken from the older one. */
  RegisteredContact after(RegisteredContact older) {
    boolean sameBinding = address.hasUri(older.address.uri());
    return new RegisteredContact(
        sameBinding && id.equals(address.uri()) ? older.id : id,
        address.after(older.address),
        resources == null ? older.resources : resources,
        takesSessions || older.takesSessions,
        sms.after(older.sms),
        expires,
        sameBinding && sequence.equals(RegisterSequence.UNKNOWN) ? older.sequence : sequence);
  }

  RegisteredContact without(Set<PushResource> dropped) {
    return resources == null ? this : with(resources.without(dropped));
  }

  RegisteredContact with(@Nullable StatedResources changed) {
    return new RegisteredContact(id, address, changed, takesSessions, sms, expires, sequence);
  }

  RegisteredContact with(SmsSupport stated) {
    return new RegisteredContact(id, address, resources, takesSessions, stated, expires, sequence);
  }

  int characters() {
    return id.length() + address.characters() + (resources == null ? 0 : resources.characters());
  }
}
