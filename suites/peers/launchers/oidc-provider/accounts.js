export const claimsByScope = {
  openid: ['sub'],
  profile: [
    'name', 'family_name', 'given_name', 'middle_name', 'nickname', 'preferred_username', 'profile',
    'picture', 'website', 'gender', 'birthdate', 'zoneinfo', 'locale', 'updated_at',
  ],
  email: ['email', 'email_verified'],
  address: ['address'],
  phone: ['phone_number', 'phone_number_verified'],
};

// The development login page takes any name and password, so every name is an account.
export function findAccount(_ctx, name) {
  const home = `https://people.invalid/${encodeURIComponent(name)}`;
  return {
    accountId: name,
    claims: () => ({
      sub: name,
      name: `${name} Ö. Example`,
      family_name: 'Example',
      given_name: name,
      middle_name: 'Ö.',
      nickname: name,
      preferred_username: name,
      profile: home,
      picture: `${home}/picture.png`,
      website: `${home}/blog`,
      gender: 'other',
      birthdate: '1990-02-28',
      zoneinfo: 'Europe/Paris',
      locale: 'en-GB',
      updated_at: 1700000000,
      email: `${name}@people.invalid`,
      email_verified: true,
      address: {
        formatted: '1 Example Street\n01234 Exampleton\nFrance',
        street_address: '1 Example Street',
        locality: 'Exampleton',
        region: 'Example',
        postal_code: '01234',
        country: 'France',
      },
      phone_number: '+12025550100',
      phone_number_verified: true,
    }),
  };
}
