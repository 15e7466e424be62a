"""The methods of Nikkhoo et al. (2023): their arc model, whole or decomposed."""
